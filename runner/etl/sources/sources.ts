import { isHttpUrl } from "../../../crds/schema/http.ts";
import { connectorFor } from "../../connectors/connectors.ts";
import { ambientConnectorFor, isBucketUrl } from "../../connectors/objects/address.ts";
import { at, type Place } from "../engine/errors.ts";
import { sqliteOrigin } from "../sqlite/source.ts";
import { fileOrigin } from "./file.ts";
import { inlineOrigin } from "./inline.ts";
import type { Origin, Reader, SourceContext, SourceSpec } from "./source.ts";
import { Unpacking } from "./unpacking.ts";
import { upstreamOrigin } from "./upstream.ts";

export interface OpenSource {
  place: Place;
  reader: Reader;
  /** A rough count, or 0 if there is none. */
  expectedRows?: number;
}

/** Every kind of source is listed here. */
async function originOf(spec: SourceSpec, { task }: SourceContext): Promise<Origin> {
  if (spec.connection !== undefined) {
    const [source, connection] = await connectorFor("source", spec.connection, task);
    return source(spec, connection);
  }
  if (isBucketUrl(spec.path)) {
    const [source, connection] = await ambientConnectorFor("source", spec.path);
    return source(spec, connection);
  }
  if (isHttpUrl(spec.path)) return (await import("../../connectors/http/http.ts")).source(spec);
  if (spec.path !== undefined && (spec.table ?? spec.query) !== undefined) return sqliteOrigin(spec.path, spec);
  if (spec.path !== undefined) return fileOrigin(spec.path, spec);
  if (spec.rows !== undefined) return inlineOrigin(spec.rows, spec);
  if (spec.task !== undefined) return upstreamOrigin(spec.task);
  throw new Error("the schema lets no source be without an origin");
}

export async function openSource(spec: SourceSpec, context: SourceContext): Promise<OpenSource> {
  const origin = await originOf(spec, context);
  let expectedRows = 0;
  const expectRows = (count: number): void => {
    expectedRows += count;
  };
  const unpacking = new Unpacking(spec.maxUnpackedSize);
  const reader = await at(origin, () => origin.open({ ...context, expectRows, unpacking }));
  return { place: origin, reader, expectedRows };
}

export async function acknowledge(sources: readonly OpenSource[], phase: "prepare" | "commit"): Promise<void> {
  for (const { place, reader } of sources) await at(place, async () => reader.acknowledgement?.[phase]());
}

/** Has every source do so, and tells whether the query of any has changed. */
export async function revise(sources: readonly OpenSource[], how: "reconsider" | "refresh"): Promise<boolean> {
  let changed = false;
  for (const { place, reader } of sources) {
    if (await at(place, async () => reader[how]?.())) changed = true;
  }
  return changed;
}
