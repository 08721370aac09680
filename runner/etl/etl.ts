// The etl task. Sources give queries, steps wrap them, and the sinks run the result once, so rows stay inside DuckDB.
import type { Etl } from "../../crds/schema/etl/etl.ts";
import type { Rendered } from "../../crds/schema/fields.ts";
import { type Done, type TaskContext, TaskError } from "../context.ts";
import { Engine } from "./engine/engine.ts";
import { at, concernsData } from "./engine/errors.ts";
import type { Tally } from "./engine/meter.ts";
import { repeatedName } from "./engine/rows.ts";
import { type Flow, planFlow, type Sources, throwFirstFault } from "./flow.ts";
import { reportProgress, type Sorting } from "./progress.ts";
import { Quarantine } from "./quarantine.ts";
import { approve, outputsOf, summaryOf, warningsOf } from "./report.ts";
import { withDefaultModes } from "./sinks/default-mode.ts";
import type { SourceContext, SourceSpec } from "./sources/source.ts";
import { acknowledge, type OpenSource, openSource, revise } from "./sources/sources.ts";
import { type Attempt, type Delivery, forgetfulDelivery, rememberingDelivery } from "./state/delivery.ts";
import { backfillIncrement, incrementally } from "./state/incremental.ts";
import { remembers } from "./steps/checks/volume.ts";

type Parts = Attempt & Delivery & { quarantine: Quarantine };

export async function runEtl(given: Rendered<Etl>, task: TaskContext): Promise<Done> {
  const spec = withDefaultModes(given, task);
  const engine = await Engine.open(task.scratch, task.signal);
  try {
    const quarantine = new Quarantine(spec, engine, task);
    const sinks = { to: spec.to ?? [], quarantine: quarantine.sink, ordered: spec.ordered };
    const attempt: Attempt = { spec, sinks, engine, task };
    return await withDelivery(attempt, async (delivery) => {
      const parts = { ...attempt, ...delivery, quarantine };
      return transfer(await openSources(parts), parts);
    });
  } catch (error) {
    // Whatever broke because of a stop is not the cause.
    engine.throwIfStopped();
    throw error;
  } finally {
    engine.close();
  }
}

async function withDelivery(attempt: Attempt, work: (delivery: Delivery) => Promise<Done>): Promise<Done> {
  const { spec, task } = attempt;
  if (task.backfill) return work({ ...forgetfulDelivery(attempt), increment: backfillIncrement(attempt) });
  if (spec.incremental) return incrementally(spec.incremental, attempt, work);
  return work(remembers(spec.steps) ? await rememberingDelivery(attempt) : forgetfulDelivery(attempt));
}

async function openSources({ spec, sinks, engine, task, quarantine, increment }: Parts): Promise<Sources> {
  const taken = repeatedName(["input", ...(spec.with ?? []).map(({ name }) => name)]);
  if (taken !== undefined) {
    throw new TaskError(
      "InvalidSource",
      `with: the name "${taken}" is taken, as SQL ignores letter case and calls a step's rows input; choose another`,
    );
  }
  const sinkPaths = [...sinks.to, sinks.quarantine ?? []]
    .flat()
    .flatMap(({ connection, path }) => (connection ? [] : (path ?? [])));
  const open = (source: SourceSpec, { selectFiles, windowOf }: Partial<SourceContext> = {}): Promise<OpenSource> =>
    openSource(source, { engine, task, quarantine: quarantine.forSource(source), selectFiles, windowOf, sinkPaths });
  const from = await open(spec.from, increment);
  const named = new Map<string, OpenSource>();
  for (const source of spec.with ?? []) named.set(source.name, await open(source));
  return { from, named };
}

async function transfer(sources: Sources, parts: Parts): Promise<Done> {
  const { spec, engine, task, state, quarantine, increment, deliver } = parts;
  const all = [sources.from, ...sources.named.values()];
  const told = all.filter(({ reader }) => reader.acknowledgement);
  let flow: Flow | undefined;
  let mayStartAgain = true;
  let isOutdated = false;
  let early: Tally | undefined;
  const sorting: Sorting = { expectedRows: sources.from.expectedRows };
  const rowsSoFar = (): number => increment?.rowsScanned?.() ?? (early?.count || flow?.source.count()) ?? 0;
  try {
    return await reportProgress(task, engine, rowsSoFar, sorting, async () => {
      let from = increment ? await onlyNew(sources.from, parts) : sources.from;
      // These steps read their input before there is a flow to count it.
      if (spec.steps?.some((step) => "sql" in step || "script" in step || step.check?.unique)) {
        const { sql, tally } = engine.meter.count(from.reader.sql());
        from = { ...from, reader: { sql: () => sql } };
        early = tally;
      }
      const context = { engine, task, state, quarantine, isFirstLoad: increment?.isFirst ?? false };
      const planned = await planFlow({ ...sources, from }, spec.steps ?? [], context);
      flow = planned;
      let { rows } = planned.result;
      if (spec.steps?.some((step) => "sort" in step || "dedupe" in step)) {
        const { sql, tally } = engine.meter.count(rows.sql);
        rows = { ...rows, sql };
        sorting.written = tally;
      }
      const done = await deliver({
        rows,
        deadLetters: () => quarantine.rows(planned),
        extent: told.map(({ reader }) => reader.acknowledgement?.extent).join(),
        async approve() {
          isOutdated = await revise(all, "refresh");
          if (isOutdated) throw new Error("a source has changed");
          const result = await resultOf(planned, parts);
          await acknowledge(told, "prepare");
          return result;
        },
        onCommit() {
          mayStartAgain = false;
        },
      });
      await acknowledge(told, "commit");
      for (const warning of warningsOf(planned)) task.log(`warning: ${warning}`);
      return done;
    });
  } catch (error) {
    if (!mayStartAgain || !(isOutdated || concernsData(error))) throw error;
    if (isOutdated || (await revise(all, "refresh"))) {
      task.log("a file changed while it was read; starting again");
      return transfer(sources, parts);
    }
    if (await revise(all, "reconsider")) {
      task.log("later rows need other column types than the first ones; starting again with those");
      return transfer(sources, parts);
    }
    if (flow) await throwFirstFault(flow, engine);
    throw error;
  }
}

async function onlyNew(source: OpenSource, { increment }: Parts): Promise<OpenSource> {
  const { place, reader } = (await increment?.narrow?.(source)) ?? source;
  return { reader, place: { ...place, label: `${place.label} (new rows)` } };
}

async function resultOf(flow: Flow, { increment }: Parts): Promise<Done> {
  approve(flow);
  const progress = await at(flow.source.place, async () => increment?.conclude());
  return { message: summaryOf(flow), outputs: { ...outputsOf(flow), ...progress } };
}
