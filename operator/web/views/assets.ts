// Assets, and the lineage of Pipelines that update them and start on them.
import type { AssetEvent } from "../../../crds/schema/asset.ts";
import type { Pipeline } from "../../../crds/schema/pipeline.ts";
import type { Box, Outline } from "../../console/outline.ts";
import { byName } from "../../console/pipeline-view.ts";
import { ASSETS, keyOf, PIPELINES } from "../../kube/client/kinds.ts";
import type { Read } from "../live.ts";
import type { Query } from "../requests.ts";
import { matches, type Paged, paged } from "./paging.ts";

const MAX_DRAWN = 120;

export interface AssetRow {
  namespace: string;
  name: string;
  description?: string;
  updates: number;
  updatedAt?: string;
  producers: string[];
  consumers: string[];
}

export interface AssetsView {
  assets: Paged<AssetRow>;
  chosen?: AssetRow & { events: AssetEvent[] };
  /** A box is named KIND/NAMESPACE/NAME. */
  lineage: Outline;
  isLineageCut: boolean;
  phases: Record<string, string | undefined>;
}

/** A name that is a template shows once an event has been recorded under it. */
function updatedBy({ spec }: Pipeline, base: Pipeline | undefined): string[] {
  const tasks = [spec, base?.spec].flatMap((one) => [...(one?.tasks ?? []), ...(one?.finally ?? [])]);
  return tasks.flatMap(({ updates = [] }) => updates).filter((name) => !name.includes("{{"));
}

function assetRows(read: Read, namespace: string | undefined): Map<string, AssetRow> {
  const pipelines = new Map(read(PIPELINES, { namespace }).map((one) => [keyOf(one.metadata), one]));
  const rows = new Map<string, AssetRow>();
  const row = (namespace: string, name: string): AssetRow => {
    const key = keyOf({ namespace, name });
    if (!rows.has(key)) rows.set(key, { namespace, name, updates: 0, producers: [], consumers: [] });
    return rows.get(key) as AssetRow;
  };
  for (const { metadata, spec, status: { lastEvent = 0, updatedAt, events = [] } = {} } of read(ASSETS, {
    namespace,
  })) {
    const producers = events.flatMap(({ through }) => through?.at(-1) ?? []);
    Object.assign(row(metadata.namespace, metadata.name), {
      description: spec.description,
      updates: lastEvent,
      updatedAt,
      producers,
    });
  }
  for (const pipeline of pipelines.values()) {
    const { metadata: own, spec } = pipeline;
    const { all = [], any = [] } = spec.schedule?.assets ?? {};
    const base = pipelines.get(`${own.namespace}/${spec.instanceOf}`);
    for (const name of updatedBy(pipeline, base)) row(own.namespace, name).producers.push(own.name);
    for (const name of new Set([...all, ...any])) row(own.namespace, name).consumers.push(own.name);
  }
  for (const one of rows.values()) one.producers = [...new Set(one.producers)].sort();
  return rows;
}

function boxesOf(rows: Iterable<AssetRow>): Map<string, Box> {
  const boxes = new Map<string, Box>();
  const box = (kind: string, namespace: string, title: string): Box => {
    const name = `${kind}/${namespace}/${title}`;
    if (!boxes.has(name)) boxes.set(name, { name, title, traits: [kind], edges: [] });
    return boxes.get(name) as Box;
  };
  for (const { namespace, name, producers, consumers } of rows) {
    const asset = box("asset", namespace, name);
    for (const producer of producers) asset.edges.push({ from: box("pipeline", namespace, producer).name });
    for (const consumer of consumers) box("pipeline", namespace, consumer).edges.push({ from: asset.name });
  }
  return boxes;
}

/** All that lies upstream or downstream of `start`, the nearest first. */
function around(start: string, boxes: ReadonlyMap<string, Box>): string[] {
  const later = new Map<string, string[]>();
  for (const { name, edges } of boxes.values())
    for (const { from } of edges) later.set(from, [...(later.get(from) ?? []), name]);
  const reached = (next: (name: string) => string[] | undefined): [string, number][] => {
    const distances = new Map([[start, 0]]);
    for (const [name, distance] of distances)
      for (const other of next(name) ?? []) if (!distances.has(other)) distances.set(other, distance + 1);
    return [...distances];
  };
  const both = [
    ...reached((name) => boxes.get(name)?.edges.map(({ from }) => from)),
    ...reached((name) => later.get(name)),
  ];
  return [...new Set(both.sort((a, b) => a[1] - b[1]).map(([name]) => name))];
}

export function assetsView({ namespace, name, search, page }: Query, read: Read): AssetsView {
  const rows = assetRows(read, namespace);
  const found = byName([...rows.values()]).filter((row) => matches(search, row.name, row.namespace, row.description));
  const chosen = rows.get(`${namespace}/${name}`);
  const boxes = boxesOf(chosen ? byName([...rows.values()]) : found);
  const wanted = chosen ? around(`asset/${namespace}/${name}`, boxes) : [...boxes.keys()];
  const drawn = new Set(wanted.slice(0, MAX_DRAWN));
  const { events = [] } = read(ASSETS, { namespace }).find(({ metadata }) => metadata.name === name)?.status ?? {};
  const phases = read(PIPELINES, { namespace }).map(({ metadata, status }) => [
    `pipeline/${keyOf(metadata)}`,
    status?.phase,
  ]);
  return {
    assets: paged(found, 50, page),
    chosen: chosen && { ...chosen, events: events.toReversed() },
    lineage: { main: [...boxes.values()].filter((box) => drawn.has(box.name)), finally: [] },
    isLineageCut: wanted.length > MAX_DRAWN,
    phases: Object.fromEntries(phases.filter(([box]) => drawn.has(box ?? ""))),
  };
}
