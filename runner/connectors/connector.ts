// What a system offers. Each is one folder here, with the parts that make sense for it.
// The folders `tables/`, `warehouses/` and `objects/` are no systems: they hold what those of one family share.
import type { ConnectionType } from "../../crds/schema/connections/types.ts";
import type { OpenConnection } from "../connections/connection.ts";
import type { TaskContext } from "../context.ts";
import type { Destination, SinkSpec } from "../etl/sinks/sink.ts";
import type { Origin, SourceSpec } from "../etl/sources/source.ts";
import type { Session } from "../sql/session.ts";
import type { ObjectStore } from "./objects/store.ts";

export interface Connector<Type extends ConnectionType = ConnectionType> {
  source?(spec: SourceSpec, connection: OpenConnection<Type>): Origin;
  sink?(spec: SinkSpec, connection: OpenConnection<Type>): Destination;
  /** For the `sql` task and the `sql` probe. */
  session?(connection: OpenConnection<Type>, task: TaskContext): Promise<Session>;
  /** Objects by their keys: for the `path` probe, the workspace, and loads that are staged in a bucket. */
  store?(connection: OpenConnection<Type>, task: Pick<TaskContext, "signal">): Promise<ObjectStore>;
}
