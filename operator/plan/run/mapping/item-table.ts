import type { Json } from "../../../../crds/schema/fields.ts";
import { formatRanges, parseRanges } from "../../../../crds/schema/ranges.ts";
import type { Item, Items, Progress, TaskPhase, TaskStatus } from "../../../../crds/schema/run-status.ts";
import type { Node } from "../../definition/workflow.ts";
import { hasEnded } from "../../phases.ts";
import { whole } from "../outputs/stored-outputs.ts";
import type { Pass, Unit } from "../pass.ts";

const MAX_ENDED_DETAILS = 50;

const RANGES = {
  Succeeded: "succeededIndexes",
  Skipped: "skippedIndexes",
  Failed: "failedIndexes",
  Cancelled: "cancelledIndexes",
  UpstreamFailed: "upstreamFailedIndexes",
} as const;
const ENDINGS = Object.keys(RANGES) as (keyof typeof RANGES)[];

/** The items of a mapped task, unpacked. In the status, ended items are ranges of positions, so that it stays small. */
export class ItemTable {
  readonly total: number;
  readonly #ended: (TaskPhase | undefined)[];
  readonly #details: Map<number, Item>;
  readonly #outputs: Json[];

  /** With another `total` than before, the list is a new one, and nothing known of the old one holds. */
  constructor({ items, outputs }: TaskStatus, total = items?.total ?? 0) {
    const known = items?.total === total ? items : undefined;
    this.total = total;
    this.#ended = Array(total).fill(undefined);
    for (const phase of ENDINGS) for (const index of parseRanges(known?.[RANGES[phase]])) this.#ended[index] = phase;
    this.#details = new Map(known?.details?.map((item) => [item.index, item]));
    this.#outputs = known && Array.isArray(outputs) ? [...outputs] : Array(total).fill(null);
  }

  phase(index: number): TaskPhase {
    return this.#ended[index] ?? this.#details.get(index)?.phase ?? "Pending";
  }

  get(index: number): Progress {
    const { index: _, ...details } = this.#details.get(index) ?? { index };
    return { ...details, phase: this.phase(index), outputs: this.#outputs[index] ?? undefined };
  }

  set(index: number, { outputs, ...progress }: Progress): void {
    this.#ended[index] = hasEnded(progress.phase) ? progress.phase : undefined;
    if (progress.phase === "Pending" && !progress.attempts) this.#details.delete(index);
    else this.#details.set(index, { ...progress, index });
    this.#outputs[index] = outputs ?? (progress.phase === "Succeeded" ? {} : null);
  }

  positions(holds: (phase: TaskPhase) => boolean): number[] {
    const found: number[] = [];
    for (let index = 0; index < this.#outputs.length; index++) if (holds(this.phase(index))) found.push(index);
    return found;
  }

  /** The items that have begun and not ended, in order. */
  get underWay(): Item[] {
    return [...this.#details.values()]
      .filter(({ phase }) => phase !== "Pending" && !hasEnded(phase))
      .sort((a, b) => a.index - b.index);
  }

  pack(): { items: Items; outputs: Json[] } {
    const trouble = ({ phase, attempts = [] }: Item): number => (phase === "Failed" ? 2 : Number(attempts.length > 1));
    const details = [...this.#details.values()].sort((a, b) => a.index - b.index);
    const ended = details.filter(({ phase }) => hasEnded(phase)).sort((a, b) => trouble(b) - trouble(a));
    const dropped = new Set(ended.slice(MAX_ENDED_DETAILS));
    const items: Items = { total: this.total, details: details.filter((item) => !dropped.has(item)) };
    for (const phase of ENDINGS) {
      const positions = this.positions((own) => own === phase);
      items[RANGES[phase]] = formatRanges(positions) || undefined;
    }
    return { items, outputs: this.#outputs };
  }
}

/** A task that was cleared as a whole keeps its items' history, but has no list until it begins again. */
export const isExpanded = ({ items, startedAt }: TaskStatus): boolean => items !== undefined && startedAt !== undefined;

const tables = new WeakMap<TaskStatus, ItemTable>();

/** For reading only. */
export function itemsOf(status: TaskStatus): ItemTable {
  const table = tables.get(status) ?? new ItemTable(status);
  tables.set(status, table);
  return table;
}

export const sharesItems = (a: Node, b: Node | undefined): boolean =>
  a.mappedGroup !== undefined && a.mappedGroup.name === b?.mappedGroup?.name;

/** Another task as a unit sees it. Within a mapped group, that is the unit's own item of it. */
export function seenFrom({ node, item }: Unit, name: string, pass: Pass): TaskStatus {
  const status = pass.tasks.get(name) as TaskStatus;
  if (!item || !sharesItems(node, pass.workflow.nodes.get(name)) || !isExpanded(status)) return status;
  return { name, ...itemsOf(whole(status, pass)).get(item.index) };
}
