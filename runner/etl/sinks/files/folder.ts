import { mkdir } from "node:fs/promises";
import { dirname, join } from "node:path";
import { TaskError } from "../../../context.ts";
import { flush } from "../../../files/disk.ts";
import type { Rows } from "../../engine/rows.ts";
import { quoteName, textOrNull } from "../../engine/sql.ts";
import { partitionValues } from "../../hive.ts";
import { claim } from "../claims.ts";
import type { SinkContext, SinkSpec } from "../sink.ts";
import { Addition } from "./addition.ts";
import { type Inspected, inspected, widened } from "./columns.ts";
import type { FileType } from "./file-type.ts";
import {
  isInLayout,
  type Part,
  PLACEHOLDER,
  partAt,
  partitionsIn,
  partPath,
  split,
  withoutPartitions,
} from "./layout.ts";
import type { Shelf } from "./shelf.ts";
import type { Change, Target } from "./target.ts";

const isHidden = (path: string): boolean => /(^|\/)\./.test(path);

/** What a load does to a folder's files. */
interface Revision {
  /** They go into new files. */
  rows: Rows;
  kept: Part[];
  /** Set if the columns change. Every file is then written again, since many readers take the columns from one. */
  adapt?(old: Rows): Rows;
}

/** A folder of numbered files, perhaps in partitions. */
export class Folder implements Target {
  readonly #shelf: Shelf;
  readonly #type: FileType;
  readonly #spec: SinkSpec;
  readonly #context: SinkContext;

  constructor(shelf: Shelf, type: FileType, spec: SinkSpec, context: SinkContext) {
    this.#shelf = shelf;
    this.#type = type;
    this.#spec = spec;
    this.#context = context;
  }

  tidy(): Promise<void> {
    return this.#shelf.tidy();
  }

  async exists(): Promise<boolean> {
    return (await this.#shelf.files()).some((path) => !isHidden(path));
  }

  async loads(): Promise<string[]> {
    return (await this.#parts()).length > 0 ? this.#shelf.loads() : [];
  }

  async draft({ mode, rows: given, loads }: Change): Promise<() => Promise<void>> {
    const written = new Set(await partitionsIn(given, this.#spec, this.#context.engine));
    await this.#mindOthers(mode, written);
    const parts = await this.#parts();
    const names = withoutPartitions(given, this.#spec).columns.map(({ name }) => name);
    const { rows, kept, adapt } = await this.#revise(mode, given, await this.#survivors(mode, written, parts), names);

    const draft = await this.#shelf.begin();
    // No name is used again, so a reader that listed the old files fails rather than get a mixture.
    const last = parts.at(-1)?.number ?? PLACEHOLDER;
    let number = last;
    for (const part of adapt ? kept : []) {
      const old = await this.#read(part, names);
      const path = this.#shelf.canRewrite ? part.path : partPath(part.partition, ++number, part.extension);
      await this.#write(withoutPartitions(adapt?.(old) ?? old, this.#spec), join(draft, path));
    }
    for await (const [partition, slice] of split(rows, this.#spec, this.#context.engine)) {
      await this.#write(slice, join(draft, partPath(partition, ++number, this.#type.extension)));
    }
    if (number === last && kept.length === 0) {
      await this.#write(rows, join(draft, partPath("", PLACEHOLDER, this.#type.extension)));
    }

    const dropped = new Set(parts.map(({ path }) => path));
    for (const { path } of adapt ? [] : kept) dropped.delete(path);
    return this.#shelf.seal(draft, dropped, loads);
  }

  /** Oldest first. */
  async #parts(): Promise<Part[]> {
    const parts = (await this.#shelf.files()).flatMap((path) => partAt(path) ?? []);
    return parts.sort((a, b) => a.number - b.number);
  }

  /** Files that Leat did not write are never read or removed, which would make some loads only half true. */
  async #mindOthers(mode: Change["mode"], written: ReadonlySet<string>): Promise<void> {
    const { partitionBy, replacePartitions, path: label } = this.#spec;
    const others = (await this.#shelf.files()).filter(
      (path) => path.endsWith(this.#type.extension) && !partAt(path) && !isHidden(path),
    );
    const isAffected = (path: string): boolean =>
      isInLayout(path, this.#spec) && (!replacePartitions || written.has(`${dirname(path)}/`));
    const obstacle = partitionBy && mode !== "Append" ? others.find(isAffected) : undefined;
    if (obstacle) {
      const fault = `Leat did not write ${obstacle} and will not remove it, so ${mode} would leave its rows`;
      throw new TaskError("UnwritableSink", `${fault}; move it, or give another path`);
    }
    if (others.length === 0) return;
    const warning = `Leat did not write ${others[0]} and leaves it alone, so readers of the folder get its rows too`;
    this.#context.task.log(`warning: ${label}: ${warning}`);
  }

  /** The files that the load does not replace outright. */
  async #survivors(mode: Change["mode"], written: ReadonlySet<string>, parts: readonly Part[]): Promise<Part[]> {
    if (mode === "Replace" && !this.#spec.replacePartitions) return [];
    const filled = parts.filter(({ number }) => number !== PLACEHOLDER);
    const odd = filled.find((part) => part.extension !== this.#type.extension || !isInLayout(part.path, this.#spec));
    if (odd) {
      const fault = `it holds ${odd.path}, whose format or partitions differ from this sink's`;
      throw new TaskError("InvalidSink", `${fault}; make them agree, or replace the whole folder`);
    }
    if (mode !== "Replace") return filled;
    const replaced = [...written].map((partition) => join(this.#shelf.location, partition));
    await claim(replaced, this.#context.task);
    return filled.filter(({ partition }) => !written.has(partition));
  }

  async #revise(mode: Change["mode"], rows: Rows, parts: Part[], names: readonly string[]): Promise<Revision> {
    const [first] = parts;
    if (!first) return { rows, kept: [] };
    const { engine } = this.#context;
    let { columns } = await this.#read(first, names);
    for (const part of this.#type.typesByValue ? parts.slice(1) : [])
      columns = widened(columns, (await this.#read(part, names)).columns);
    const existing: Inspected = {
      columns,
      some: async (condition) => {
        for (const part of parts)
          if (await inspected(await this.#read(part, names), engine).some(condition)) return true;
        return false;
      },
    };
    const addition = await Addition.to(existing, rows, this.#type, this.#spec, this.#context);
    const isSame = JSON.stringify(addition.rows.columns) === JSON.stringify(existing.columns);
    const adapt = isSame ? undefined : (old: Rows) => addition.adapt(old);
    if (mode !== "Merge") return { rows: addition.rows, kept: parts, adapt };

    // A key may be in any partition, and its new row in another. Only files that hold one are written again.
    const matched = engine.uniqueName("matched");
    await engine.run(`CREATE TEMP TABLE ${matched} AS FROM (${addition.rows.sql}) LIMIT 0`);
    const kept: Part[] = [];
    for (const part of parts) {
      const old = await this.#read(part, names);
      if (!(await inspected(addition.matchesIn(old), engine).some("true"))) kept.push(part);
      else await engine.run(`INSERT INTO ${matched} ${addition.adapt(old).sql}`);
    }
    const old = { ...addition.rows, sql: `FROM ${matched}` };
    await addition.tellOfStale(old, this.#context);
    return { rows: await addition.mergedInto(old, this.#context), kept, adapt };
  }

  /** A file's rows, with its partition's values. */
  async #read({ path, partition }: Part, names: readonly string[]): Promise<Rows> {
    const rows = await this.#type.read(await this.#shelf.local(path), names);
    if (!rows) throw new TaskError("UnwritableSink", `${path} has lost its rows; restore or remove it`);
    const keys = partitionValues(partition);
    const values = keys.map(({ name, value }) => `CAST(${textOrNull(value)} AS VARCHAR) AS ${quoteName(name)}`);
    return {
      sql: `SELECT ${["*", ...values].join(", ")} FROM (${rows.sql})`,
      columns: [...rows.columns, ...keys.map(({ name }) => ({ name, type: "VARCHAR" }))],
    };
  }

  async #write(rows: Rows, file: string): Promise<void> {
    await mkdir(dirname(file), { recursive: true });
    await this.#type.write(rows, file);
    await flush(file);
  }
}
