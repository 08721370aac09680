// Pools and circuit breakers.
import type { ConnectionStatus } from "../../../crds/schema/connections/connection.ts";
import { byName } from "../../console/pipeline-view.ts";
import { CONNECTIONS, POOLS, RUNS } from "../../kube/client/kinds.ts";
import { liveJobsOf } from "../../plan/phases.ts";
import { isActive } from "../../plan/runs.ts";
import type { Read } from "../live.ts";
import type { Query } from "../requests.ts";

interface Named {
  namespace: string;
  name: string;
  description?: string;
}

export interface LimitsView {
  pools: (Named & { slots: number; used: number; waiting: number })[];
  connections: (Named & Omit<ConnectionStatus, "failures"> & { type: string; failures: number; threshold?: number })[];
  /** The tasks that hold or want slots of the Pool that was named. */
  users?: { run: string; task: string; held: number; waiting: number; since?: string; priority: number }[];
}

function usersOf({ namespace, name }: Query, read: Read): LimitsView["users"] {
  const users = read(RUNS, { namespace })
    .filter(isActive)
    .flatMap(({ metadata, status }) =>
      (status?.tasks ?? []).flatMap((task) => {
        const { pool, slots = 1, waiting = 0, since, priority = 0 } = task.demand ?? {};
        const held = liveJobsOf([task]).size * slots;
        return pool === name && held + waiting > 0
          ? { run: metadata.name, task: task.name, held, waiting, since, priority }
          : [];
      }),
    );
  return users.sort((a, b) => b.held - a.held || b.priority - a.priority).slice(0, 200);
}

export function limitsView(query: Query, read: Read): LimitsView {
  const { namespace } = query;
  const pools = read(POOLS, { namespace }).map(({ metadata: { namespace, name }, spec, status }) => ({
    ...{ namespace, name, ...spec },
    used: status?.used ?? 0,
    waiting: status?.waiting ?? 0,
  }));
  const connections = read(CONNECTIONS, { namespace }).map(({ metadata: { namespace, name }, spec, status }) => ({
    ...{ namespace, name, ...status },
    description: spec.description,
    type: spec.type,
    failures: status?.failures?.length ?? 0,
    threshold: spec.breaker?.failures,
  }));
  const isWell = ({ state = "Closed" }: Pick<ConnectionStatus, "state">): number => Number(state === "Closed");
  return {
    pools: byName(pools),
    connections: byName(connections).sort((a, b) => isWell(a) - isWell(b)),
    users: query.name ? usersOf(query, read) : undefined,
  };
}
