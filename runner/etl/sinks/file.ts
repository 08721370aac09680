import { constants } from "node:fs";
import { access } from "node:fs/promises";
import { dirname, sep } from "node:path";
import { TaskError } from "../../context.ts";
import { nearestExisting, realLocation, statIfAny } from "../../files/disk.ts";
import { type Lock, lock } from "../../files/lock.ts";
import { localFile } from "../../files/paths.ts";
import { type Rows, repeatedName } from "../engine/rows.ts";
import { claim } from "./claims.ts";
import { changesFor } from "./files/batches.ts";
import { FileType, isFolder } from "./files/file-type.ts";
import { Folder } from "./files/folder.ts";
import { withoutPartitions } from "./files/layout.ts";
import { withAllOptimizers } from "./files/numbered.ts";
import { diskShelf } from "./files/shelf.ts";
import { SingleFile } from "./files/single-file.ts";
import { stageFile } from "./files/staged-file.ts";
import type { Change, Target } from "./files/target.ts";
import { onePerKey } from "./merge-input.ts";
import { type Destination, type FileSinkSpec, hasNoColumns, type SinkContext, type Writer } from "./sink.ts";

/** Where a file or a folder is kept: on a disk, or in a bucket. */
export interface Site {
  location: string;
  target(spec: FileSinkSpec): Target;
  lock(): Promise<Lock>;
}

export function fileDestination(spec: FileSinkSpec): Destination {
  return {
    label: spec.path,
    reason: "UnwritableSink",
    async open(context) {
      const path = realLocation(localFile(spec.path));
      const type = new FileType(spec, context);
      refuseOptions(spec);
      await refusePath(path, spec);
      if (isPlain(spec)) return streamingWriter(path, type, spec, context);
      const target = (own: FileSinkSpec): Target =>
        isFolder(spec) ? new Folder(diskShelf(path), type, own, context) : new SingleFile(path, type, own, context);
      return storingWriter({ location: path, target, lock: () => lock(path, context.task) }, type, spec, context);
    },
  };
}

/** Whether the load only replaces one file. */
export const isPlain = (spec: FileSinkSpec): boolean =>
  !isFolder(spec) && (spec.mode ?? "Replace") === "Replace" && spec.batchRows === undefined;

/** What validation cannot know, since a template may give it. */
export function refuseOptions(spec: FileSinkSpec): void {
  const tooSmall = (["rowsPerFile", "batchRows"] as const).find((field) => (spec[field] ?? 1) < 1);
  if (tooSmall) throw new TaskError("InvalidSink", `${tooSmall} is ${spec[tooSmall]}; it must be at least 1`);
  const repeated = repeatedName(spec.partitionBy ?? []);
  if (repeated) throw new TaskError("InvalidSink", `partitionBy names "${repeated}" twice; remove one`);
}

/** Fails now, rather than after reading the source. */
async function refusePath(path: string, spec: FileSinkSpec): Promise<void> {
  const refusal = (message: string): TaskError => new TaskError("UnwritableSink", message);
  const found = statIfAny(path);
  if (!isFolder(spec) && (spec.path.endsWith("/") || (found && !found.isFile()))) {
    throw refusal("this is not a file; give the path of one, or set partitionBy or rowsPerFile to write a folder");
  }
  if (isFolder(spec) && found && !found.isDirectory()) {
    throw refusal("this is a file, and partitionBy and rowsPerFile write a folder; remove it, or give another path");
  }
  if (`${process.cwd()}${sep}`.startsWith(`${path}${sep}`)) {
    throw refusal("the workspace itself cannot be replaced; give a folder inside it");
  }
  const parent = nearestExisting(dirname(path));
  if (!statIfAny(parent)?.isDirectory()) throw refusal(`${parent} is not a folder; give another path`);
  await access(parent, constants.W_OK).catch(() => {
    throw refusal(`${parent} cannot be written to; give a path inside a writable volume, such as the workspace`);
  });
}

/** Replacing one file does not depend on what it held, so the rows stream into it, and only the rename needs the lock. */
async function streamingWriter(
  path: string,
  type: FileType,
  spec: FileSinkSpec,
  context: SinkContext,
): Promise<Writer> {
  const file = new SingleFile(path, type, spec, context);
  const staged = await stageFile(path, context);
  let held: Lock | undefined;
  return {
    stage: (rows) => type.stream(rows, staged.path),
    async prepare() {
      held = await lock(path, context.task);
      await claim([path], context.task);
      await file.tidy();
    },
    commit: () => file.replaceWith(staged.path),
    close: () => staged.discard().finally(() => held?.release()),
  };
}

/** The rows wait in the engine, so that the lock is not held while the source is read. */
export function storingWriter(site: Site, type: FileType, given: FileSinkSpec, context: SinkContext): Writer {
  const { engine, task } = context;
  let target: Target;
  let changes: AsyncGenerator<Change>;
  let held: Lock | undefined;
  let show: (() => Promise<void>) | undefined;

  const draftNext = (): Promise<void> =>
    withAllOptimizers(engine, async () => {
      await target.tidy();
      const { done, value } = await changes.next();
      show = done ? undefined : await target.draft(value);
    });

  return {
    async stage(rows) {
      // With no columns there are no rows, and nothing to partition by.
      const spec = hasNoColumns(rows) ? { ...given, partitionBy: undefined } : given;
      target = site.target(spec);
      changes = changesFor(target, await stored(rows, type, spec, context), spec, context);
    },
    async prepare() {
      held = await site.lock();
      if ((given.mode ?? "Replace") === "Replace" && !given.replacePartitions) await claim([site.location], task);
      await draftNext();
    },
    async commit() {
      while (show) {
        await show();
        if (given.batchRows === undefined) return;
        await draftNext();
      }
    },
    async close() {
      if (held) await target.tidy().finally(held.release);
    },
  };
}

function stored(rows: Rows, type: FileType, spec: FileSinkSpec, context: SinkContext): Promise<Rows> {
  // This refuses a wrong partitionBy before any row is read.
  withoutPartitions(rows, spec);
  if (spec.mode === "Merge" && !hasNoColumns(rows)) return onePerKey(rows, spec, context);
  const { engine } = context;
  // A retry goes on after the batches that were committed, and so needs the same rows first.
  return engine.inAnyOrder(type.mayReorder && spec.batchRows === undefined, () => engine.store(rows.sql));
}
