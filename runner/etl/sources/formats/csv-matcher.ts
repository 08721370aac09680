// Holds every line of a file against a pattern for each field. Threads share the file, and take a slice at a time.
import { once } from "node:events";
import { setImmediate } from "node:timers/promises";
import { Worker } from "node:worker_threads";

const SLICE_BYTES = 2 ** 22;
/** A line may be this long. The text of a longer stretch would not be a young object, and cost far more to collect. */
export const STRETCH_BYTES = 2 ** 16;
/** Fewer are done before another thread has started. */
const SLICES_PER_THREAD = 8;
const MAX_THREADS = 8;

/** Patterns are for bytes, each taken as a character. None may match a line end. */
export interface LineForm {
  /** What each column is hoped to hold, if anything. */
  hopes: (string | undefined)[];
  /** What any field must match. */
  field: string;
  delimiter: string;
  /** What holds at the start of any line. */
  guard: string;
  /** It ends in a line feed. */
  lineEnd: string;
}

/** The bytes of a file from the start of a line to its end. */
export interface Body {
  path: string;
  start: number;
  size: number;
}

interface Job extends LineForm, Body {
  sliceBytes: number;
  stretchBytes: number;
  /** These are shared among the threads. Of the last two, 1 is true. */
  slicesTaken: Int32Array;
  lines: BigInt64Array;
  isOver: Int32Array;
  isDashed: Int32Array;
}

export interface Watching {
  threads: number;
  signal: AbortSignal;
  onProgress(rows: number, fraction: number): void;
}

/** Yields after each slice. Other threads get this as text, since the runner is bundled, so it uses nothing around it. */
function* matchSlices(job: Job): Generator<void> {
  const { closeSync, openSync, readSync } = process.getBuiltinModule("node:fs");
  const { isUtf8 } = process.getBuiltinModule("node:buffer");
  const { hopes, field, delimiter, guard, lineEnd, size, isDashed, isOver } = job;
  const BATCH = 16;
  const lineOf = (fields: string[]): string => `${guard}${fields.join(delimiter)}${lineEnd}`;
  const anyLine = new RegExp(lineOf(hopes.map(() => `(${field})`)), "y");
  const compile = (): RegExp[] => {
    const line = lineOf(hopes.map((hope, column) => (hope && !Atomics.load(isDashed, column) ? hope : field)));
    return [new RegExp(`(?:${line}){${BATCH}}`, "y"), new RegExp(line, "y")];
  };
  let [batch, one] = compile() as [RegExp, RegExp];

  /** Where the line ends, if only hopes were wrong about it. */
  function dashHopes(text: string, at: number): number | undefined {
    anyLine.lastIndex = at;
    const values = anyLine.exec(text)?.slice(1);
    if (!values) return undefined;
    for (const [column, value] of values.entries())
      if (!new RegExp(`^${hopes[column] ?? field}$`).test(value)) Atomics.store(isDashed, column, 1);
    [batch, one] = compile() as [RegExp, RegExp];
    return anyLine.lastIndex;
  }
  function matches(text: string): boolean {
    let [at, lines]: [number | undefined, number] = [0, 0];
    while (at !== undefined && at < text.length) {
      for (batch.lastIndex = at; batch.test(text); lines += BATCH) at = batch.lastIndex;
      for (one.lastIndex = at; one.test(text); lines++) at = one.lastIndex;
      if (at < text.length) [at, lines] = [dashHopes(text, at), lines + 1];
    }
    Atomics.add(job.lines, 0, BigInt(lines));
    return at !== undefined;
  }

  const file = openSync(job.path, "r");
  const buffer = Buffer.allocUnsafe(Math.min(job.stretchBytes, size));
  const stretchAt = (position: number): Buffer =>
    buffer.subarray(0, readSync(file, buffer, 0, Math.min(buffer.length, size - position), position));
  /** The first start of a line from here on. A line that is too long to tell is refused by whoever has its start. */
  function boundary(position: number): number {
    if (position <= job.start || position >= size) return Math.min(position, size);
    const found = stretchAt(position - 1).indexOf(10);
    return found < 0 ? size : position + found;
  }
  function sliceMatches(from: number): boolean {
    for (let position = boundary(from), end = boundary(from + job.sliceBytes); position < end; ) {
      const stretch = stretchAt(position).subarray(0, end - position);
      const length = position + stretch.length === size ? stretch.length : stretch.lastIndexOf(10) + 1;
      const text = stretch.toString("latin1", 0, length);
      if (length === 0 || !isUtf8(stretch.subarray(0, length))) return false;
      if (!matches(text.endsWith("\n") ? text : text + lineEnd)) return false;
      position += length;
    }
    return true;
  }
  try {
    while (!Atomics.load(isOver, 0)) {
      const from = job.start + Atomics.add(job.slicesTaken, 0, 1) * job.sliceBytes;
      if (from >= size) return;
      if (!sliceMatches(from)) Atomics.store(isOver, 0, 1);
      yield;
    }
  } finally {
    closeSync(file);
  }
}

const WORKER = `Array.from((${matchSlices})(process.getBuiltinModule("node:worker_threads").workerData))`;

const shared = (bytes: number): SharedArrayBuffer => new SharedArrayBuffer(bytes);

/** For each column, whether its hope held. Gives nothing if some line is not UTF-8, or does not have the form even without hopes. */
export async function matchLines(body: Body, form: LineForm, watching: Watching): Promise<boolean[] | undefined> {
  const job: Job = {
    ...body,
    ...form,
    sliceBytes: SLICE_BYTES,
    stretchBytes: STRETCH_BYTES,
    slicesTaken: new Int32Array(shared(4)),
    lines: new BigInt64Array(shared(8)),
    isOver: new Int32Array(shared(4)),
    isDashed: new Int32Array(shared(4 * form.hopes.length)),
  };
  const slices = Math.ceil((body.size - body.start) / SLICE_BYTES);
  const threads = Math.min(watching.threads, MAX_THREADS, Math.ceil(slices / SLICES_PER_THREAD));
  // A thread that fails may have left a slice half done.
  const giveUp = (): number => Atomics.store(job.isOver, 0, 1);
  const others = Array.from({ length: threads - 1 }, () =>
    once(new Worker(WORKER, { eval: true, workerData: job, env: {}, execArgv: [] }), "exit").catch(giveUp),
  );
  try {
    for (const _ of matchSlices(job)) {
      watching.onProgress(Number(Atomics.load(job.lines, 0)), Math.min(Atomics.load(job.slicesTaken, 0) / slices, 1));
      await setImmediate();
      watching.signal.throwIfAborted();
    }
  } catch (error) {
    giveUp();
    throw error;
  } finally {
    await Promise.all(others);
  }
  return job.isOver[0] ? undefined : form.hopes.map((hope, column) => hope !== undefined && !job.isDashed[column]);
}
