// Turns a load into the changes that its target still lacks: one, one for each batch, or none after a commit.
import { TaskError } from "../../../context.ts";
import { digest } from "../../../digest.ts";
import type { Engine } from "../../engine/engine.ts";
import { countOf, type Rows } from "../../engine/rows.ts";
import { quoteName } from "../../engine/sql.ts";
import { inputChanged } from "../input-changed.ts";
import { isRecorded, type SinkContext, type SinkSpec } from "../sink.ts";
import { including } from "./ledger.ts";
import { Numbered } from "./numbered.ts";
import type { Change, Target } from "./target.ts";

/** The rows must be stored. Each change is to be committed before the next is asked for. */
export async function* changesFor(
  target: Target,
  rows: Rows,
  spec: SinkSpec,
  context: SinkContext,
): AsyncGenerator<Change> {
  const { mode = "Replace", replacePartitions } = spec;
  const { engine, task } = context;
  const keepsRows = mode !== "Replace" || replacePartitions;
  const loads = keepsRows ? await target.loads() : [];
  const id = digest(context.loadId, 16);
  if (isRecorded(spec) && loads.includes(id))
    return task.log(`${spec.path}: an earlier attempt has written these rows`);

  // A load that has committed only some batches is listed with their number of rows, and a fingerprint of them.
  const begun = isRecorded(spec) ? loads.find((entry) => entry.startsWith(`${id}:`)) : undefined;
  const exists = await target.exists();
  if (mode === "FailIfExists" && exists && !begun) {
    throw new TaskError("SinkExists", "it exists, and the mode is FailIfExists; remove it, or choose another mode");
  }
  const total = await countOf(rows.sql, engine);
  if (total === 0 && keepsRows && exists && !begun) return;

  const others = loads.filter((entry) => entry !== begun);
  const change = (rows: Rows, isFirst: boolean, entry: string): Change => ({
    mode: mode === "Merge" ? mode : mode === "Replace" && isFirst ? "Replace" : "Append",
    rows,
    loads: isRecorded(spec) ? including(others, entry) : others,
  });
  const size = spec.batchRows ?? total;
  if (size >= total && !begun) return yield change(rows, true, id);

  const numbered = await Numbered.of(rows, engine);
  const [, committed = "0", expected = "0"] = begun?.split(":") ?? [];
  let start = Number(committed);
  let fingerprint = await fingerprintOf(numbered, 0, start, engine);
  if (fingerprint !== BigInt(expected)) throw inputChanged(start);
  do {
    const end = Math.min(start + size, total);
    fingerprint ^= await fingerprintOf(numbered, start, end, engine);
    yield change(numbered.slice(start, end), start === 0, end === total ? id : `${id}:${end}:${fingerprint}`);
    start = end;
  } while (start < total);
}

async function fingerprintOf(numbered: Numbered, start: number, end: number, engine: Engine): Promise<bigint> {
  const values = numbered.slice(start, end).columns.map(({ name }) => quoteName(name));
  const [row] = await engine.all<{
    bits: string | null;
  }>(`SELECT bit_xor(hash(hash(__leat_row, ${values.join(", ")}))) AS bits
    FROM ${numbered.table} WHERE __leat_row >= ${start} AND __leat_row < ${end}`);
  return BigInt(row?.bits ?? 0);
}
