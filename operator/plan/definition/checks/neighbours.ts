// Holds a spec against the Connections, Pools, Secrets and ConfigMaps that are known to lie beside it.
import type { ConnectionSpec } from "../../../../crds/schema/connections/connection.ts";
import { CONNECTION_TYPES, type ConnectionType, type Family } from "../../../../crds/schema/connections/types.ts";
import type { KeyReference } from "../../../../crds/schema/env.ts";
import { PipelineSpec } from "../../../../crds/schema/pipeline.ts";
import { nearest } from "../../../../crds/schema/suggest.ts";
import type { Path, Problem } from "../../problem.ts";
import { mapFields, ownerOf } from "../../templates/fields.ts";

/** Others may exist on the cluster, so a name that is missing here is no fault. */
export interface Neighbours {
  /** Each one's type, if it has a valid one. */
  Connection: ReadonlyMap<string, ConnectionType | undefined>;
  Pool: ReadonlyMap<string, unknown>;
  /** Each one's keys. */
  Secret: ReadonlyMap<string, readonly string[]>;
  ConfigMap: ReadonlyMap<string, readonly string[]>;
}

/** The fields that say where in a system the rows are. */
const ADDRESSES: Partial<Record<Family, { takes: string[]; needs?: true; remedy: string }>> = {
  database: { takes: ["table", "query"], needs: true, remedy: "name a table" },
  bucket: { takes: ["path"], remedy: "give a path" },
  api: { takes: ["path", "http"], remedy: "give a path" },
  broker: { takes: ["kafka"], needs: true, remedy: "set kafka.topic" },
};
const ADDRESS_FIELDS = [...new Set(Object.values(ADDRESSES).flatMap(({ takes }) => takes))];

const SOURCE_OR_SINK = /\.etl\.(from|with|to|quarantine)\.connection$/;
const TARGET = /\.notify\.to\.connection$/;

/** The families that each field takes, by the end of its path. A script takes any. */
const USES: [field: RegExp, families: string[]][] = [
  [SOURCE_OR_SINK, Object.keys(ADDRESSES)],
  [TARGET, ["channel", "api"]],
  [/\.sql\.connection$/, ["database"]],
  [/\.http\.connection$/, ["api"]],
  [/(\.sensor|^workspace)\.connection$/, ["bucket"]],
];

const TYPES = Object.keys(CONNECTION_TYPES) as ConnectionType[];
const typesOf = (families: readonly string[]): string[] =>
  families.flatMap((family) => TYPES.filter((type) => CONNECTION_TYPES[type].family === family));

const fieldOf = (path: Path): string => path.filter((key) => typeof key === "string").join(".");

function* checkName(kind: keyof Neighbours, name: string, path: Path, around: Neighbours): Iterable<Problem> {
  const meant = around[kind].has(name) ? undefined : nearest(name, around[kind].keys());
  if (meant) yield { path, warning: true, message: `these files have no ${kind} "${name}"; did you mean "${meant}"?` };
}

function* checkKey(
  kind: "Secret" | "ConfigMap",
  { name, key }: Pick<KeyReference, "name"> & { key?: string },
  path: Path,
  around: Neighbours,
): Iterable<Problem> {
  yield* checkName(kind, name, [...path, "name"], around);
  const keys = around[kind].get(name) ?? [];
  const meant = key === undefined || keys.includes(key) ? undefined : nearest(key, keys);
  const message = `the ${kind} "${name}" has no key "${key}"; did you mean "${meant}"?`;
  if (meant) yield { path: [...path, "key"], warning: true, message };
}

function* checkType(name: string, types: readonly string[], path: Path, around: Neighbours): Iterable<Problem> {
  yield* checkName("Connection", name, path, around);
  const type = around.Connection.get(name);
  if (type && !types.includes(type))
    yield { path, message: `the Connection "${name}" is of the type ${type}; name one of ${types.join(", ")}` };
}

/** `owner` is the source, sink or target at `path` that names the Connection. */
function* checkFields(owner: object, name: string, type: ConnectionType, path: Path): Iterable<Problem> {
  const label = `the Connection "${name}" is of the type ${type}`;
  const [field, address] = [fieldOf([...path, "connection"]), ADDRESSES[CONNECTION_TYPES[type].family]];
  if (TARGET.test(field)) {
    if (type === "smtp" && !("recipients" in owner)) yield { path, message: `${label}; set recipients` };
    if (type !== "smtp" && "recipients" in owner)
      yield { path: [...path, "recipients"], message: `${label}, which sends no email; remove recipients` };
  }
  if (!SOURCE_OR_SINK.test(field) || !address) return;
  const set = ADDRESS_FIELDS.filter((one) => one in owner);
  for (const stray of set.filter((one) => !address.takes.includes(one)))
    yield { path: [...path, stray], message: `${label}, which takes no ${stray}; ${address.remedy} instead` };
  if (address.needs && set.length === 0) yield { path, message: `${label}; ${address.remedy}` };
}

function* checkConnection(spec: PipelineSpec, name: string, path: Path, around: Neighbours): Iterable<Problem> {
  const families = USES.find(([field]) => field.test(fieldOf(path)))?.[1];
  const types = families ? typesOf(families) : TYPES;
  yield* checkType(name, types, path, around);
  const [type, owner] = [around.Connection.get(name), path.slice(0, -1)];
  if (type && types.includes(type)) yield* checkFields(ownerOf(spec, path), name, type, owner);
}

const POOL = /^(tasks|finally|handlers|defaults)\.pool$/;
const DATA = /^\w+\.(?:(?:env\.)?valueFrom|envFrom)\.(secret|configMap)(?:Key)?Ref\.name$/;

export function checkPipelineAmong(spec: PipelineSpec, around: Neighbours): Problem[] {
  const problems: Problem[] = [];
  mapFields(PipelineSpec, spec, (leaf, marks, path) => {
    const [name, field, owner] = [String(leaf), fieldOf(path), path.slice(0, -1)];
    const data = DATA.exec(field)?.[1];
    if (marks.connection) problems.push(...checkConnection(spec, name, path, around));
    if (POOL.test(field)) problems.push(...checkName("Pool", name, path, around));
    if (data) {
      const reference = ownerOf(spec, path) as KeyReference;
      problems.push(...checkKey(data === "secret" ? "Secret" : "ConfigMap", reference, owner, around));
    }
  });
  return problems;
}

export function* checkConnectionAmong(spec: ConnectionSpec, around: Neighbours): Iterable<Problem> {
  for (const [name, reference] of Object.entries(spec.secrets ?? {}))
    yield* checkKey("Secret", reference, ["secrets", name], around);
  if (spec.redshift?.staging) yield* checkType(spec.redshift.staging, ["s3"], ["redshift", "staging"], around);
  if (spec.bigquery?.staging) yield* checkType(spec.bigquery.staging, ["gcs"], ["bigquery", "staging"], around);
}
