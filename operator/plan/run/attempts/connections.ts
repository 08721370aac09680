// Hands an attempt its Connections. The planner passes on where each secret is kept, and never sees one.
import type { Assignment } from "../../../../crds/schema/assignment.ts";
import { connectionVariable } from "../../../../crds/schema/connections/connection.ts";
import type { Workflow } from "../../definition/workflow.ts";
import { PlanError } from "../../problem.ts";
import type { World } from "../../world.ts";
import type { Launch } from "../pass.ts";

export function connectionsOf(connections: readonly string[], world: World): Assignment["connections"] {
  // A warehouse may load through a bucket, which is a Connection of its own.
  const buckets = connections.flatMap((name) => {
    const spec = world.connection(name)?.spec;
    return (spec?.redshift ?? spec?.bigquery)?.staging ?? [];
  });
  return Object.fromEntries(
    [...connections, ...buckets].map((name) => {
      const { description: _d, breaker: _b, ...spec } = world.connection(name)?.spec ?? {};
      if (!("type" in spec)) throw new PlanError("ConnectionNotFound", `there is no Connection "${name}"; apply it`);
      return [name, spec];
    }),
  );
}

/** A rate limit's count is kept in the workspace, where a retry finds it. */
export const needsClaim = ({ needsWorkspace, nodes }: Workflow, world: World): boolean =>
  needsWorkspace ||
  [...nodes.values()].some(({ connections }) => connections.some((name) => world.connection(name)?.spec.rateLimit));

/** Names that differ can give one variable, as a-b and a.b do. One system would then be sent the other's secret. */
function checkDistinct(connections: Assignment["connections"]): void {
  const owners = new Map<string, string>();
  for (const [name, { secrets = {} }] of Object.entries(connections)) {
    for (const variable of ["url", ...Object.keys(secrets)].map((part) => connectionVariable(name, part))) {
      const owner = owners.get(variable) ?? name;
      if (owner !== name)
        throw new PlanError(
          "InvalidConnection",
          `the Connections "${owner}" and "${name}" would share the variable ${variable}; rename one`,
        );
      owners.set(variable, name);
    }
  }
}

export function connectionEnv(connections: Assignment["connections"]): Launch["env"] {
  checkDistinct(connections);
  return Object.entries(connections).flatMap(([name, { url, secrets = {} }]) => [
    ...(url === undefined ? [] : [{ name: connectionVariable(name, "url"), value: url }]),
    ...Object.entries(secrets).map(([secret, secretKeyRef]) => ({
      name: connectionVariable(name, secret),
      valueFrom: { secretKeyRef },
    })),
  ]);
}
