// The log of a local attempt, from its file.
import { createReadStream, existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import { latestLog, logName, readItemHeading } from "../../../runner/contract.ts";
import { linesOf } from "../../kube/client/lines.ts";
import { ownerOf, runFolder } from "../../local/state.ts";
import { isLive } from "../../plan/phases.ts";
import { attemptAt } from "../attempts.ts";
import { batchLeaders, lastOf, sectionOf } from "../log-parts.ts";
import type { LogAddress, LogOptions, LogPart } from "../site.ts";

async function* partsOf(bytes: AsyncIterable<Uint8Array>): AsyncIterable<LogPart> {
  for await (const lines of linesOf(bytes)) yield { lines };
}

/** Items that shared a process share its file, which is named after the first. */
function fileOf(run: PipelineRun, address: LogAddress): string | undefined {
  const { task, index, attempt } = address;
  const folder = join(runFolder(run), "logs");
  const names = existsSync(folder) ? readdirSync(folder) : [];
  const own = attempt ? names.find((name) => name === logName({ task, index, attempt })) : latestLog(names, address);
  const holdsIt = (name: string): boolean =>
    readFileSync(join(folder, name), "utf8")
      .split("\n")
      .map(readItemHeading)
      .some((heading) => heading && heading.index === index && (attempt ?? heading.attempt) === heading.attempt);
  const earlier = (): string[] =>
    names.filter((name) => name.startsWith(`${task}.`) && Number(name.split(".")[1]) < (index ?? 0));
  const name =
    own ??
    (batchLeaders(run, address).length > 0
      ? earlier()
          .sort((a, b) => b.localeCompare(a, "en", { numeric: true }))
          .find(holdsIt)
      : undefined);
  return name && join(folder, name);
}

export async function* fileLog(
  current: () => PipelineRun,
  given: LogAddress,
  { follow, tail, signal }: LogOptions,
): AsyncIterable<LogPart> {
  const address = { ...given, attempt: given.attempt ?? attemptAt(current(), given)?.number };
  const own =
    batchLeaders(current(), address).length > 0 ? sectionOf(address) : (parts: AsyncIterable<LogPart>) => parts;
  let file: string | undefined;
  for (let start = 0; !signal.aborted; await sleep(250)) {
    const run = current();
    const record = attemptAt(run, address);
    const mayGrow = follow && record && isLive(record) && ownerOf(run);
    file ??= fileOf(run, address);
    if (file) {
      const stream = createReadStream(file, { start });
      yield* lastOf(own(partsOf(stream)), start === 0 ? tail : undefined);
      start += stream.bytesRead;
    } else if (!mayGrow) yield { note: `it has no log${record?.message ? `: ${record.message}` : ""}` };
    if (!mayGrow) return;
  }
}
