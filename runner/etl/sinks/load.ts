import { sep } from "node:path";
import { isHttpUrl } from "../../../crds/schema/http.ts";
import { connectorFor } from "../../connectors/connectors.ts";
import { ambientConnectorFor, isBucketUrl } from "../../connectors/objects/address.ts";
import { TaskError } from "../../context.ts";
import { realLocation } from "../../files/disk.ts";
import { isUrl } from "../../files/paths.ts";
import { at, type Place } from "../engine/errors.ts";
import type { Rows } from "../engine/rows.ts";
import { sqliteDestination } from "../sqlite/sink.ts";
import { fileDestination } from "./file.ts";
import { type Destination, nameOfSink, type SinkContext, type SinkSpec, type Writer } from "./sink.ts";

/** Where a failure is put when no source, step or sink can be named. */
const THE_TASK: Place = { label: "etl", reason: "StepFailed" };

/** A sink for rows that are known only once the main rows have run, such as the dead letters. */
export interface FurtherLoad {
  sink: SinkSpec;
  rows(): Rows | Promise<Rows>;
}

interface OpenSink {
  place: Place;
  location: string;
  writer: Writer;
}

/** Every kind of sink is listed here. */
export async function destinationOf(spec: SinkSpec, { task }: SinkContext): Promise<Destination> {
  if (spec.connection !== undefined) {
    const [sink, connection] = await connectorFor("sink", spec.connection, task);
    return sink(spec, connection);
  }
  const { path } = spec;
  if (isHttpUrl(path)) return (await import("../../connectors/http/http.ts")).sink(spec);
  if (isBucketUrl(path)) {
    const [sink, connection] = await ambientConnectorFor("sink", path);
    return sink(spec, connection);
  }
  if (path === undefined) throw new Error("the schema lets no sink be without a path or a connection");
  return spec.table === undefined ? fileDestination({ ...spec, path }) : sqliteDestination({ ...spec, path });
}

/** It begins with another sink's location if it is that sink, or lies in it. */
function locationOf(spec: SinkSpec): string {
  const { connection, path, table } = spec;
  // Such a sink, a topic for one, is named by its system's own options.
  if (spec.http || (path === undefined && table === undefined)) return `${connection}:${JSON.stringify(spec)}`;
  const isLocal = connection === undefined && !isUrl(path ?? "");
  const place = isLocal ? realLocation(path ?? "") : `${connection ?? ""}:${path?.replace(/\/+$/, "") ?? ""}`;
  return `${place}${sep}${table === undefined ? "" : `${isLocal ? table.toLowerCase() : table}${sep}`}`;
}

function refuseOverlaps(specs: readonly SinkSpec[]): void {
  const locations = specs.map(locationOf);
  for (const [position, spec] of specs.entries()) {
    const other = specs[locations.findIndex((outer, at) => at !== position && locationOf(spec).startsWith(outer))];
    if (!other) continue;
    const message = `${nameOfSink(spec)}: this is, or lies in, the sink ${nameOfSink(other)}`;
    const part = spec.path === undefined ? "place" : "path";
    throw new TaskError("InvalidSink", `${message}; give each sink a ${part} of its own`);
  }
}

/**
 * Runs the rows' query once, and stages the result in every sink. Unless `approve` then throws, it commits them all.
 * `beforeCommit` runs once no sink has anything left to refuse.
 */
export async function load(
  rows: Rows,
  specs: readonly SinkSpec[],
  given: Omit<SinkContext, "loadId"> & { loadId?: string },
  approve: () => void | Promise<void>,
  { further = [], beforeCommit }: { further?: readonly FurtherLoad[]; beforeCommit?(): Promise<void> } = {},
): Promise<void> {
  const { engine, task, memory, ordered, loadId = task.idempotencyKey } = given;
  const { keepIn: path } = task.rows;
  const kept: SinkSpec[] = path === undefined ? [] : [{ connection: task.bucket?.connection, path, format: "parquet" }];
  const main = [...specs, ...kept];
  const all = [...main, ...further.map(({ sink }) => sink)];
  refuseOverlaps(all.toReversed());
  const context: SinkContext = { engine, task, loadId, memory, ordered, isOnlySink: all.length === 1 };

  const sinks: OpenSink[] = [];
  try {
    for (const spec of all) {
      const place = await destinationOf(spec, context);
      sinks.push({ place, location: locationOf(spec), writer: await at(place, () => place.open(context)) });
    }
    if (main.length === 0) await at(THE_TASK, () => engine.drain(rows));
    const result = main.length > 1 ? await at(THE_TASK, () => engine.store(rows.sql)) : rows;
    for (const [position, { place, writer }] of sinks.entries()) {
      await at(place, async () => writer.stage((await further[position - main.length]?.rows()) ?? result));
    }
    await approve();

    const inLockOrder = sinks.toSorted((a, b) => (a.location < b.location ? -1 : 1));
    for (const { place, writer } of inLockOrder) await at(place, async () => writer.prepare?.());
    // The last moment to stop. From here on, finishing is the quickest way to leave the sinks in step.
    engine.throwIfStopped();
    await beforeCommit?.();
    for (const { place, writer } of sinks) await at(place, () => writer.commit());
  } finally {
    await Promise.allSettled(sinks.map(({ writer }) => writer.close()));
  }
}
