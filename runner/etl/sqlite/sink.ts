// A SQLite table as a sink. The rows wait in a scratch file, and go in with the record of their load in one transaction.
import { statSync } from "node:fs";
import { TaskError } from "../../context.ts";
import { realLocation } from "../../files/disk.ts";
import { localFile } from "../../files/paths.ts";
import { claim } from "../sinks/claims.ts";
import { onePerKey } from "../sinks/merge-input.ts";
import { type Destination, type FileSinkSpec, hasNoColumns, type SinkContext, type Writer } from "../sinks/sink.ts";
import { writeBatches } from "./batches.ts";
import { SharedDatabase, UNWRITABLE } from "./shared-database.ts";
import { type StagedRows, stageRows } from "./staged-rows.ts";
import { LOADS_TABLE } from "./table-loads.ts";

export function sqliteDestination(spec: FileSinkSpec): Destination {
  const { path, table = "", batchRows = 1 } = spec;
  return {
    label: `${path}, table ${table}`,
    reason: UNWRITABLE,
    async open(context) {
      const file = realLocation(localFile(path));
      if (statSync(file, { throwIfNoEntry: false })?.isFile() === false) {
        throw new TaskError(UNWRITABLE, "this is not a file; give the path of a SQLite database");
      }
      if (batchRows < 1) throw new TaskError("InvalidSink", `batchRows is ${batchRows}; it must be at least 1`);
      if (table === "" || table.toLowerCase() === LOADS_TABLE) {
        throw new TaskError("InvalidSink", `a sink's table cannot be called "${table}"; choose another name`);
      }
      return writer(file, { ...spec, table }, context);
    },
  };
}

function writer(file: string, spec: FileSinkSpec & { table: string }, context: SinkContext): Writer {
  const shared = SharedDatabase.of(file, context);
  let staged: StagedRows;
  let batches: AsyncGenerator<void, void>;
  let isComplete = false;
  const writeNext = async (): Promise<void> => {
    isComplete = (await batches.next()).done ?? false;
  };
  return {
    async stage(rows) {
      const merges = spec.mode === "Merge" && !hasNoColumns(rows);
      staged = await stageRows(merges ? await onePerKey(rows, spec, context) : rows, context);
    },
    async prepare() {
      const database = await shared.begin();
      if ((spec.mode ?? "Replace") === "Replace") await claim([`${file}, table ${spec.table}`], context.task);
      batches = writeBatches(database, staged, spec, context);
      await writeNext();
    },
    async commit() {
      await shared.commit();
      while (!isComplete) {
        await shared.begin();
        await writeNext();
        await shared.commit();
      }
    },
    async close() {
      await shared.close();
      await batches?.return();
    },
  };
}
