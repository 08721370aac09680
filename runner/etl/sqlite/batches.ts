// Writes as much of a load as its table still lacks.

import { createHash } from "node:crypto";
import { TaskError } from "../../context.ts";
import { inputChanged } from "../sinks/input-changed.ts";
import { FORMAT_ENTRY, refuseLaterFormat } from "../sinks/later-format.ts";
import { isRecorded, type SinkContext, type SinkSpec } from "../sinks/sink.ts";
import { type Database, quote } from "./database.ts";
import { inserter } from "./insert.ts";
import { merger } from "./merge.ts";
import type { StagedRows } from "./staged-rows.ts";
import { fitTable, rowConverter, tableExists } from "./table.ts";
import { LOADS_TABLE, type Load, TableLoads } from "./table-loads.ts";

type Spec = SinkSpec & { table: string };

/** It pauses after each batch but the last. The caller commits then, and at the end. */
export async function* writeBatches(
  database: Database,
  staged: StagedRows,
  spec: Spec,
  { task, loadId }: SinkContext,
): AsyncGenerator<void, void> {
  const { table, mode = "Replace" } = spec;
  const warn = (text: string): void => task.log(`warning: ${spec.path}, table ${table}: ${text}`);
  const loads = new TableLoads(database, table);
  const begun = clearTheWay(database, loads, spec, loadId);
  if (begun?.fingerprint === null) return task.log(`${spec.path}: an earlier attempt has written these rows`);
  if (staged.columns.length === 0) {
    if (begun) throw inputChanged(begun.rows);
    return tableExists(database, table) ? undefined : warn("it is not made, as the source tells no columns");
  }

  const columns = await fitTable(database, staged, spec, warn);
  const convert = rowConverter(columns);
  const writer = mode === "Merge" ? merger(database, columns, spec, task) : inserter(database, quote(table), columns);
  for await (const load of inBatches(staged, spec, begun, (line, number) => writer.add(convert(line, number)))) {
    writer.flush();
    if (isRecorded(spec)) loads.record(loadId, load);
    if (load.fingerprint !== null) yield;
  }
  if (writer.refused() > 0) warn(`its own conflict clause or trigger left out ${writer.refused()} of the rows`);
}

/** Does what the mode asks before any row is written, and gives what the table already has of this load. */
function clearTheWay(database: Database, loads: TableLoads, { table, mode = "Replace" }: Spec, id: string) {
  refuseLaterFormat(LOADS_TABLE, { formatVersion: Number(loads.find(FORMAT_ENTRY)?.fingerprint) });
  const exists = tableExists(database, table);
  if (!exists || mode === "Replace") loads.forget();
  if (exists && mode === "Replace") database.exec(`DELETE FROM ${quote(table)}`);
  const begun = mode === "Merge" ? undefined : loads.find(id);
  if (exists && mode === "FailIfExists" && !begun) {
    throw new TaskError("SinkExists", "it exists, and the mode is FailIfExists; drop it, or choose another mode");
  }
  return begun;
}

/** Hands each row that is not yet committed to `take`, and tells after each batch how far the load has come. */
async function* inBatches(
  staged: StagedRows,
  { batchRows }: Spec,
  begun: Load | undefined,
  take: (line: string, number: number) => void,
): AsyncGenerator<Load> {
  const hash = begun || batchRows ? createHash("sha256") : undefined;
  const fingerprint = (): string => hash?.copy().digest("hex") ?? "";
  const endsBatch = (rows: number): boolean => batchRows !== undefined && rows > committed && rows % batchRows === 0;
  const committed = begun?.rows ?? 0;
  let rows = 0;
  const see = (line: string): void => {
    hash?.update(line);
    if (++rows > committed) take(line, rows);
    else if (rows === begun?.rows && fingerprint() !== begun.fingerprint) throw inputChanged(begun.rows);
  };
  for await (const lines of staged.chunks()) {
    for (const line of lines) {
      if (endsBatch(rows)) yield { rows, fingerprint: fingerprint() };
      see(line);
    }
  }
  if (begun && rows < committed) throw inputChanged(begun.rows);
  yield { rows, fingerprint: null };
}
