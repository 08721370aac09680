// An incremental load. The sinks and the state cannot commit in one step, so the order is: the rows into a journal,
// a note of the pending load into the state, the sinks, and then the new state. Whoever finds the note finishes that load.

import { randomUUID } from "node:crypto";
import type { Incremental } from "../../../crds/schema/etl/incremental.ts";
import type { Rendered } from "../../../crds/schema/fields.ts";
import { type Done, TaskError } from "../../context.ts";
import { sameName } from "../engine/rows.ts";
import { isRecorded, nameOfSink, type SinkSpec } from "../sinks/sink.ts";
import { appendedForEachInterval, Cursor } from "./cursor.ts";
import { type Attempt, type Consignment, type Delivery, loadInto, type Sinks } from "./delivery.ts";
import { newFiles } from "./files.ts";
import { type Outcome, type PendingLoad, readState, type Saved, whileLocked, writeState } from "./folder.ts";
import type { Increment } from "./increment.ts";
import { Journal, removeJournals } from "./journal.ts";
import { memoryOf, withRecalled } from "./memory.ts";
import { TaskState } from "./state.ts";

const MAX_RECEIPTS = 20;

type Spec = Rendered<Incremental>;

const appends = (sink?: SinkSpec): boolean => sink?.mode === "Append";

/** A load into other sinks can simply be done again. */
const needsJournal = ({ to, quarantine }: Sinks): boolean =>
  [...to, quarantine].some((sink) => sink && isRecorded(sink));

const mayRepeat = ({ to }: Sinks): boolean => to.length > 0 && !to.some(appends);

/** Whether the sink replaces partitions by the cursor, which can then be read whole. */
const replacesTies = ({ replacePartitions, partitionBy = [] }: SinkSpec, { cursor }: Spec, sinks: Sinks): boolean =>
  Boolean(replacePartitions) &&
  mayRepeat(sinks) &&
  partitionBy.some((name) => sameName(name, cursor?.parts.join("?").trim() ?? ""));

function warningAbout(sink: SinkSpec, spec: Spec, sinks: Sinks): string | undefined {
  if (replacesTies(sink, spec, sinks)) return undefined;
  if (sink.replacePartitions && spec.cursor) {
    return `a partition of ${nameOfSink(sink)} that gets a new row loses its earlier ones; use mode Append or Merge, or partition by the cursor`;
  }
  if (sink.mode !== undefined) return undefined;
  return `${nameOfSink(sink)} is replaced with only the new rows; set its mode to Append or Merge, or else to Replace`;
}

/** Runs take turns from the first read to the last write, so each starts where the one before ended. */
export function incrementally(
  spec: Spec,
  attempt: Attempt,
  work: (delivery: Delivery) => Promise<Done>,
): Promise<Done> {
  const { task } = attempt;
  const sinks = task.fullRefresh ? refreshed(spec, attempt) : attempt.sinks;
  for (const warning of sinks.to.flatMap((sink) => warningAbout(sink, spec, sinks) ?? []))
    task.log(`warning: ${warning}`);
  return whileLocked(task, async () => {
    const own = await withPendingFinished(await readState(task), attempt);
    const saved = await withRecalled(own, needsJournal(attempt.sinks), attempt);
    const receipt = saved.receipts.find(({ idempotencyKey }) => idempotencyKey === task.idempotencyKey);
    if (receipt) {
      task.log("an earlier attempt has read the source, and its rows are loaded");
      return receipt.done;
    }
    const state = new TaskState(task.fullRefresh ? {} : saved.values);
    const increment = incrementOf(spec, state, attempt);
    return work({ state, increment, deliver: (consignment) => deliver(consignment, sinks, saved, state, attempt) });
  });
}

/** A backfill has no watermark. It reads its interval of a cursor that is a time, and all of any other source. */
export function backfillIncrement({ spec, sinks, engine, task }: Attempt): Increment | undefined {
  if (!spec.incremental) return undefined;
  const { cursor } = spec.incremental;
  const [appendsTo] = sinks.to.filter(appends).map(nameOfSink);
  if (appendsTo && !cursor) throw appendedForEachInterval(appendsTo);
  if (appendsTo)
    task.log(`warning: a backfill has no watermark, so ${appendsTo} gets again any row that it has; use mode Merge`);
  return (
    cursor && new Cursor({ cursor, mayRepeat: true, interval: task.backfill, appendsTo }, new TaskState(), engine, task)
  );
}

function incrementOf({ cursor, files = "New", ...spec }: Spec, state: TaskState, attempt: Attempt): Increment {
  if (!cursor) return newFiles(files, state, attempt.task);
  const { sinks, engine, task } = attempt;
  const ofSinks = {
    mayRepeat: mayRepeat(sinks),
    replacesTies: sinks.to.some((sink) => replacesTies(sink, { cursor }, sinks)),
  };
  return new Cursor({ ...spec, ...ofSinks, cursor, fileColumn: attempt.spec.from.fileColumn }, state, engine, task);
}

/** Appending everything again would double it. */
function refreshed({ onFullRefresh }: Spec, { sinks, task }: Attempt): Sinks {
  if (onFullRefresh === "Append") return sinks;
  if (onFullRefresh === undefined && task.index !== undefined && [...sinks.to, sinks.quarantine].some(appends)) {
    const fault = "a full refresh would replace Append sinks that the items of this task may share";
    const remedy = "set incremental.onFullRefresh to Replace if each has its own, or empty them and set it to Append";
    throw new TaskError("InvalidSink", `${fault}; ${remedy}`);
  }
  const replacing = (sink: SinkSpec): SinkSpec => (appends(sink) ? { ...sink, mode: "Replace" } : sink);
  return { ...sinks, to: sinks.to.map(replacing), quarantine: sinks.quarantine && replacing(sinks.quarantine) };
}

async function deliver(
  given: Consignment,
  sinks: Sinks,
  saved: Saved,
  state: TaskState,
  attempt: Attempt,
): Promise<Done> {
  const { engine, task } = attempt;
  const { idempotencyKey, run } = task;
  // Not the idempotency key: a sink that knew it would pass over rows that this load has read anew.
  const loadId = randomUUID();
  let done: Done = {};
  const approve = async (): Promise<Done> => {
    done = await given.approve();
    return done;
  };
  const outcome = (): Outcome => ({ idempotencyKey, done, values: state.next, serial: (saved.serial ?? 0) + 1 });
  const context = { engine, task, loadId, memory: memoryOf(outcome, loadId, sinks.to, task) };
  if (!needsJournal(attempt.sinks)) {
    await loadInto(sinks, { ...given, approve }, context);
    await conclude(saved, outcome(), attempt);
    return done;
  }

  const journal = await Journal.open(loadId, "READ_WRITE", engine, task);
  let isPending = false;
  try {
    await journal.write("loaded", given.rows);
    await approve();
    const dead = sinks.quarantine && (await given.deadLetters());
    if (dead) await journal.write("rejected", dead);
    const pending: PendingLoad = {
      ...outcome(),
      loadId,
      run,
      ...sinks,
      keepIn: task.rows.keepIn,
      columns: { loaded: given.rows.columns, rejected: dead?.columns ?? [] },
    };
    await loadInto(sinks, { ...replayOf(pending, journal), onCommit: given.onCommit }, context, () => {
      isPending = true;
      return writeState(task, { ...saved, pending });
    });
    await conclude(saved, pending, attempt);
    return done;
  } finally {
    if (!isPending) await removeJournals(task, saved.pending?.loadId);
  }
}

const replayOf = ({ columns, done }: PendingLoad, journal: Journal): Consignment => ({
  rows: journal.read("loaded", columns.loaded),
  deadLetters: () => journal.read("rejected", columns.rejected),
  approve: async () => done,
  onCommit: () => {},
});

async function conclude(
  { receipts }: Saved,
  { idempotencyKey, done, values, serial }: Outcome,
  { task }: Attempt,
): Promise<Saved> {
  const next = { values, serial, receipts: [...receipts, { idempotencyKey, done }].slice(-MAX_RECEIPTS) };
  await writeState(task, next);
  await removeJournals(task);
  return next;
}

/** Each sink knows whether it has the load already. */
async function withPendingFinished(saved: Saved, attempt: Attempt): Promise<Saved> {
  const { pending } = saved;
  const { engine, task } = attempt;
  await removeJournals(task, pending?.loadId);
  if (!pending || (task.fullRefresh && pending.idempotencyKey !== task.idempotencyKey)) return saved;

  task.log(`finishing the load that run ${pending.run} began`);
  const { loadId, run, keepIn } = pending;
  try {
    const journal = await Journal.open(loadId, "READ_ONLY", engine, task);
    const earlier = { ...task, run, rows: { ...task.rows, keepIn } };
    const memory = memoryOf(() => pending, loadId, pending.to, task);
    await loadInto(pending, replayOf(pending, journal), { engine, task: earlier, loadId, memory });
  } catch (error) {
    if (!(error instanceof TaskError)) throw error;
    const remedy = `This load, which run ${run} began, must finish before the next; a full refresh gives it up`;
    throw new TaskError(error.reason, `${error.message}. ${remedy}`, { cause: error });
  }
  return conclude(saved, pending, attempt);
}
