// The log of a local attempt, from its file.
import { createReadStream, existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import { latestLog, logName } from "../../../runner/contract.ts";
import { linesOf } from "../../kube/client/lines.ts";
import { ownerOf, runFolder } from "../../local/state.ts";
import { isLive } from "../../plan/phases.ts";
import { attemptAt } from "../attempts.ts";
import type { LogAddress, LogOptions, LogPart } from "../site.ts";

/** Tells how many bytes it has read. */
async function* linesFrom(file: string, start: number, tail: number | undefined) {
  const stream = createReadStream(file, { start });
  let last: string[] = [];
  for await (const lines of linesOf(stream)) {
    if (tail === undefined) yield { lines };
    else if (tail > 0) last = [...last, ...lines].slice(-tail);
  }
  if (last.length > 0) yield { lines: last };
  return stream.bytesRead;
}

export async function* fileLog(
  current: () => PipelineRun,
  address: LogAddress,
  { follow, tail, signal }: LogOptions,
): AsyncIterable<LogPart> {
  const folder = join(runFolder(current()), "logs");
  const attempt = address.attempt ?? attemptAt(current(), address)?.number;
  const file = join(
    folder,
    (!attempt && latestLog(readdirSync(folder), address)) || logName({ ...address, attempt: attempt ?? 1 }),
  );
  for (let start = 0; !signal.aborted; await sleep(250)) {
    const run = current();
    const record = attemptAt(run, { ...address, attempt });
    const mayGrow = follow && record && isLive(record) && ownerOf(run);
    if (existsSync(file)) start += yield* linesFrom(file, start, start === 0 ? tail : undefined);
    else if (!mayGrow) yield { note: `it has no log: ${record?.message ?? "it has not started"}` };
    if (!mayGrow) return;
  }
}
