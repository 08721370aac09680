// One sink's load into one table, in the steps that `sink.ts` takes all of a Connection's sinks through.

import { TaskError } from "../../context.ts";
import { named, type Rows } from "../../etl/engine/rows.ts";
import { quoteName } from "../../etl/engine/sql.ts";
import { claim } from "../../etl/sinks/claims.ts";
import { listed } from "../../etl/sinks/drift.ts";
import { FORMAT_ENTRY, refuseLaterFormat } from "../../etl/sinks/later-format.ts";
import { onePerKey } from "../../etl/sinks/merge-input.ts";
import { hasNoColumns, isRecorded, nameOfSink, type SinkContext, type SinkSpec } from "../../etl/sinks/sink.ts";
import { exactly } from "./exact.ts";
import { type Fit, fitOf, isSameFit } from "./fit.ts";
import { LOADS_TABLE } from "./loads.ts";
import type { Table, TableColumn, TableStore } from "./table.ts";

export class TableLoad {
  readonly #store: TableStore;
  readonly #table: Table;
  readonly #spec: SinkSpec;
  readonly #context: SinkContext;
  /** There is none if the source tells no columns. */
  #staged?: { rows: Rows; fit: Fit };
  #hasLoads = false;
  /** Whether this transaction makes the table, so that it is sure to be empty. */
  #isNew = false;
  #isDue = true;

  constructor(store: TableStore, table: Table, spec: SinkSpec, context: SinkContext) {
    this.#store = store;
    this.#table = table;
    this.#spec = spec;
    this.#context = context;
  }

  get #replaces(): boolean {
    return (this.#spec.mode ?? "Replace") === "Replace";
  }

  /** Whether it makes or widens a table that other items write too. */
  get #shapesForOthers(): boolean {
    const { mode } = this.#spec;
    const isShared = this.#context.task.index !== undefined && (mode === "Append" || mode === "Merge");
    return isShared && Boolean(this.#staged?.fit.added.length);
  }

  /** Appends need not take turns, except for the attempts of one. */
  get lockName(): string {
    const onlyAdds = this.#spec.mode === "Append" && this.#staged?.fit.added.length === 0;
    return onlyAdds ? `${this.#table.id} ${this.#context.loadId}` : this.#table.id;
  }

  async stage(rows: Rows, onFlow?: () => void): Promise<void> {
    const { engine } = this.#context;
    if (hasNoColumns(rows)) return engine.drain(rows);
    const existing = await this.#table.columns();
    if (existing && this.#spec.mode === "FailIfExists") await this.#wasLoaded();
    const fit = fitOf(this.#table, existing, rows.columns, this.#spec);
    if (fit.ignored.length > 0) this.#log(`left out ${listed(fit.ignored)}, which it does not have`, "warning: ");
    for (const { from, to } of fit.written.filter(isRespelled)) {
      const remedy = "to keep a file's own spelling, declare it as VARCHAR in from.columns";
      this.#log(`column "${to.name}" holds text, so its ${from.type} values are spelled anew; ${remedy}`, "warning: ");
    }
    const values = fit.written.map(({ from, to }) => `${exactly(from.name, from.type, to)} AS ${quoteName(to.name)}`);
    const cast = await engine.rows(`SELECT ${values.join(", ")} FROM (${rows.sql})`);
    const distinct = fit.merge ? await onePerKey(cast, this.#spec, this.#context) : cast;
    this.#staged = { rows, fit };
    await engine.inAnyOrder(await this.#mayReorder(existing, fit), () =>
      this.#table.stage(distinct, columnsOf(fit), this.#shapesForOthers ? undefined : onFlow),
    );
  }

  /** A table has no order, but a column that it fills itself may number the rows as they come. */
  async #mayReorder(existing: readonly TableColumn[] | undefined, fit: Fit): Promise<boolean> {
    const { ordered } = this.#context;
    if (ordered !== undefined || !existing) return !ordered;
    const isFilled = ({ name, fillsItself }: TableColumn) => fillsItself && !named(columnsOf(fit), name);
    return !existing.some(isFilled) && ((await this.#table.ignoresOrder?.()) ?? false);
  }

  /** Commits at once what other loads would otherwise wait for until this one ends. */
  async makeRoom(): Promise<void> {
    const { memory } = this.#context;
    const { loads, id } = this.#table;
    if ((isRecorded(this.#spec) || memory) && !(await loads.exists())) {
      await this.#store.lock?.(LOADS_TABLE);
      await loads.create();
      await this.#store.commit();
    }
    if (!this.#staged || !this.#shapesForOthers) return;
    await this.#store.lock?.(id);
    await this.#fitTable(await this.#table.columns());
    if (this.#isNew && (await loads.exists())) await loads.forget();
    await this.#store.commit();
    this.#isNew = false;
    this.#staged.fit.added = [];
  }

  /** The caller holds the lock. */
  async shape(): Promise<void> {
    if (this.#replaces) await claim([`${this.#spec.connection}, table ${this.#table.id}`], this.#context.task);
    const existing = await this.#table.columns();
    this.#hasLoads = await this.#table.loads.exists();
    if (this.#hasLoads && (isRecorded(this.#spec) || this.#replaces || this.#context.memory || !existing))
      refuseLaterFormat(LOADS_TABLE, { formatVersion: Number(await this.#table.loads.read(FORMAT_ENTRY)) });
    if (existing && isRecorded(this.#spec) && (await this.#wasLoaded())) {
      this.#isDue = false;
      this.#log("an earlier attempt has written these rows");
    } else if (existing || this.#staged) await this.#fitTable(existing);
    else {
      this.#isDue = false;
      this.#log("it is not made, as the source tells no columns", "warning: ");
    }
  }

  async clear(): Promise<void> {
    if (this.#isDue && this.#replaces && !this.#isNew) await this.#table.clear();
  }

  async write(): Promise<void> {
    if (this.#isDue && this.#staged) await this.#table.write(columnsOf(this.#staged.fit), this.#staged.fit.merge);
  }

  async record(): Promise<void> {
    if (!this.#isDue) return;
    const { loadId, memory } = this.#context;
    const { loads } = this.#table;
    if (this.#hasLoads && (this.#isNew || this.#replaces)) await loads.forget();
    if (isRecorded(this.#spec)) await loads.write(loadId, "");
    if (memory) await loads.write(memory.id, memory.content());
  }

  /** For a table that exists. */
  async #wasLoaded(): Promise<boolean> {
    const { loads } = this.#table;
    if ((await loads.exists()) && (await loads.read(this.#context.loadId)) !== undefined) return true;
    if (this.#spec.mode !== "FailIfExists" || (await this.#table.awaitsThisLoad?.())) return false;
    throw new TaskError("SinkExists", "it exists, and the mode is FailIfExists; drop it, or choose another mode");
  }

  async #fitTable(existing: readonly TableColumn[] | undefined): Promise<void> {
    if (!this.#staged) return;
    const fit = fitOf(this.#table, existing, this.#staged.rows.columns, this.#spec);
    if (!isSameFit(fit, this.#staged.fit))
      throw new TaskError("TableChanged", "its columns changed while the rows were read; give the task a retry");
    this.#isNew = !existing && !this.#table.awaitsThisLoad;
    if (!existing) await this.#table.create(fit.added, fit.merge?.key);
    else if (fit.added.length > 0) await this.#table.add(fit.added);
  }

  #log(text: string, prefix = ""): void {
    this.#context.task.log(`${prefix}${nameOfSink(this.#spec)}: ${text}`);
  }
}

/** These types have several spellings for one value, such as 1.1 and 1.10. */
const isRespelled = ({ from, to }: Fit["written"][number]): boolean =>
  /^(text|character|(var)?char|\w+text|string)\b/i.test(to.declared) &&
  /^(DECIMAL|DOUBLE|BOOLEAN|TIMESTAMP)/.test(from.type);

const columnsOf = ({ written }: Fit): TableColumn[] => written.map(({ to }) => to);
