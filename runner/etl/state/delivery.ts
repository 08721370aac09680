// How a task's rows reach its sinks, together with what the task remembers of them.
import type { Etl } from "../../../crds/schema/etl/etl.ts";
import type { Rendered } from "../../../crds/schema/fields.ts";
import type { Done, TaskContext } from "../../context.ts";
import { digest } from "../../digest.ts";
import type { Engine } from "../engine/engine.ts";
import type { Rows } from "../engine/rows.ts";
import { load } from "../sinks/load.ts";
import type { SinkSpec } from "../sinks/sink.ts";
import { readState, whileLocked, writeState } from "./folder.ts";
import type { Increment } from "./increment.ts";
import { TaskState } from "./state.ts";

export interface Sinks {
  to: SinkSpec[];
  quarantine?: SinkSpec;
  ordered?: boolean;
}

export interface Consignment {
  rows: Rows;
  /** What the sources have read, if a retry may read something else and tell them that it is loaded. */
  extent?: string;
  /** They are known once `rows` have run. */
  deadLetters(): Rows | Promise<Rows>;
  /** Once all rows have run: throws if they must not be written, or else stages state and gives the task's result. */
  approve(): Promise<Done>;
  /** From here on a sink may have changed. */
  onCommit(): void;
}

export interface Delivery {
  state: TaskState;
  increment?: Increment;
  /** It may be called again after a failure that came before `onCommit`. */
  deliver(consignment: Consignment): Promise<Done>;
}

export interface Attempt {
  spec: Rendered<Etl>;
  sinks: Sinks;
  engine: Engine;
  task: TaskContext;
}

export async function loadInto(
  { to, quarantine, ordered }: Sinks,
  { rows, extent, deadLetters, approve, onCommit }: Consignment,
  context: Parameters<typeof load>[2],
  beforeCommit?: (done: Done) => Promise<void>,
): Promise<Done> {
  let done: Done = {};
  const keepResult = async (): Promise<void> => {
    done = await approve();
  };
  const loadId = context.loadId ?? (extent ? digest(context.task.idempotencyKey + extent, 16) : undefined);
  await load(rows, to, { ...context, loadId, ordered }, keepResult, {
    further: quarantine ? [{ sink: quarantine, rows: deadLetters }] : [],
    async beforeCommit() {
      onCommit();
      await beforeCommit?.(done);
    },
  });
  return done;
}

export function forgetfulDelivery({ sinks, engine, task }: Attempt): Delivery {
  return { state: new TaskState(), deliver: (consignment) => loadInto(sinks, consignment, { engine, task }) };
}

/** For state that no row depends on, such as recent row counts. Runs need not take turns, and a kill may lose an entry. */
export async function rememberingDelivery({ sinks, engine, task }: Attempt): Promise<Delivery> {
  const state = new TaskState(task.fullRefresh ? {} : (await readState(task)).values);
  return {
    state,
    async deliver(consignment) {
      const done = await loadInto(sinks, consignment, { engine, task });
      await whileLocked(task, async () => {
        const saved = await readState(task);
        await writeState(task, { ...saved, values: { ...saved.values, ...state.staged } });
      });
      return done;
    },
  };
}
