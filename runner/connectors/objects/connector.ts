import { CONNECTION_TYPES, type ConnectionType } from "../../../crds/schema/connections/types.ts";
import type { OpenConnection } from "../../connections/connection.ts";
import { type TaskContext, TaskError } from "../../context.ts";
import type { Connector } from "../connector.ts";
import type { Driver } from "./driver.ts";
import { keyOf } from "./key.ts";
import { ObjectStore } from "./store.ts";

/** The fields of other systems. Each keeps its own under the name of its type. */
const FOREIGN = ["table", "query", ...Object.keys(CONNECTION_TYPES)];

function labelOf(spec: { connection?: string; path?: string }, reason: string, { label, type }: OpenConnection) {
  const foreign = Object.entries(spec).find(([field, value]) => FOREIGN.includes(field) && value !== undefined);
  if (foreign)
    throw new TaskError(reason, `${foreign[0]} does not apply to ${label}, of the type ${type}; set only a path`);
  return [spec.connection, spec.path].filter(Boolean).join(", ");
}

/** All that an object store's connector does follows from its driver. Only a task with rows loads DuckDB. */
export function objectConnector<Type extends ConnectionType>(
  driverOf: (connection: OpenConnection<Type>) => Promise<Driver>,
): Connector<Type> {
  const store = async (connection: OpenConnection<Type>, { signal }: Pick<TaskContext, "signal">) =>
    new ObjectStore(await driverOf(connection), connection, signal);
  return {
    store,
    source: (spec, connection) => ({
      label: labelOf(spec, "InvalidSource", connection),
      reason: "UnreadableSource",
      async open(context) {
        const { path = "" } = spec;
        const [key, { openObjects }] = [keyOf(path, connection), await import("./source.ts")];
        return openObjects(await store(connection, context.task), key, { ...spec, path }, context);
      },
    }),
    sink: (spec, connection) => ({
      label: labelOf(spec, "InvalidSink", connection),
      reason: "UnwritableSink",
      async open(context) {
        const { path = "" } = spec;
        const [key, { objectWriter }] = [keyOf(path, connection), await import("./sink.ts")];
        return objectWriter(await store(connection, context.task), key, { ...spec, path }, context);
      },
    }),
  };
}
