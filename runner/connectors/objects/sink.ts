// Objects as a sink. Files are written into the scratch folder, and uploaded from there.
import { join } from "node:path";
import { TaskError } from "../../context.ts";
import { claim } from "../../etl/sinks/claims.ts";
import { isPlain, refuseOptions, type Site, storingWriter } from "../../etl/sinks/file.ts";
import { FileType, isFolder } from "../../etl/sinks/files/file-type.ts";
import { Folder } from "../../etl/sinks/files/folder.ts";
import type { FileSinkSpec, SinkContext, Writer } from "../../etl/sinks/sink.ts";
import { type Lease, takeLease } from "./lease.ts";
import { BucketShelf } from "./shelf.ts";
import { beside, SingleObject } from "./single-object.ts";
import type { ObjectStore, StagedObject } from "./store.ts";

export function objectWriter(store: ObjectStore, key: string, spec: FileSinkSpec, context: SinkContext): Writer {
  if (!isFolder(spec) && /^$|\/$/.test(key)) {
    const remedy = "give the path of one, or set partitionBy or rowsPerFile to write a folder";
    throw new TaskError("InvalidSink", `this is not an object; ${remedy}`);
  }
  const type = new FileType(spec, context);
  refuseOptions(spec);
  if (isPlain(spec)) return replacingWriter(store, key, type, context);

  const prefix = key.replace(/([^/])\/*$/, "$1/");
  let lease: Lease;
  const site: Site = {
    location: store.urlOf(isFolder(spec) ? prefix : key),
    async lock() {
      const lock = isFolder(spec) ? `${prefix}.leat-lock` : beside(key, "lock");
      lease = await takeLease(store, lock, context.task, `waiting for another load into ${site.location}`);
      return lease;
    },
    target: (own) =>
      isFolder(spec)
        ? new Folder(new BucketShelf(store, prefix, { confirm: () => lease.confirm() }, context), type, own, context)
        : new SingleObject(store, key, type, own, context),
  };
  return storingWriter(site, type, spec, context);
}

/** Replacing one object does not depend on what it held, so it needs no lock, and no right but to write. */
function replacingWriter(store: ObjectStore, key: string, type: FileType, { engine, task }: SinkContext): Writer {
  const file = join(task.scratch, engine.uniqueName("draft"));
  let staged: StagedObject | undefined;
  return {
    stage: (rows) => type.stream(rows, file),
    async prepare() {
      await claim([store.urlOf(key)], task);
      staged = await store.stage(key, file);
    },
    async commit() {
      await staged?.commit();
    },
    close: async () => staged?.discard(),
  };
}
