// A copy of an incremental task's state, which sinks such as a Postgres table commit with the rows.
// It outlives the workspace, so a Pipeline that is made anew goes on where its tables are.
import { basename } from "node:path";
import { type TaskContext, TaskError } from "../../context.ts";
import { digest } from "../../digest.ts";
import { at } from "../engine/errors.ts";
import { destinationOf } from "../sinks/load.ts";
import { nameOfSink, type SinkContext, type SinkSpec } from "../sinks/sink.ts";
import type { Attempt } from "./delivery.ts";
import { type Outcome, type Saved, writeState } from "./folder.ts";

const VERSION = 1;

interface Memory extends Outcome {
  version: number;
  loadId: string;
  /** The sinks that the load went to. */
  sinks: string[];
}

function idOf({ namespace, pipeline, task, index, stateFolder }: TaskContext): string {
  const owner = [namespace, pipeline, task, index === undefined ? "" : basename(stateFolder)];
  return `state-${digest(JSON.stringify(owner), 32)}`;
}

export function memoryOf(
  outcome: () => Outcome,
  loadId: string,
  to: readonly SinkSpec[],
  task: TaskContext,
): SinkContext["memory"] {
  return {
    id: idOf(task),
    content() {
      const { idempotencyKey, done, values, serial } = outcome();
      const sinks = to.map(nameOfSink);
      return JSON.stringify({ version: VERSION, loadId, sinks, serial, idempotencyKey, done, values } satisfies Memory);
    },
  };
}

function parse(content: string, task: TaskContext): Memory | undefined {
  try {
    const memory = JSON.parse(content);
    if (memory.version === VERSION) return memory;
  } catch {
    // Reported below.
  }
  if (task.fullRefresh) return undefined;
  throw new TaskError("UnusableState", "its watermark is damaged or of a later Leat; upgrade, or run a full refresh");
}

/** By the name of each sink that can remember. */
async function recalled({ sinks, engine, task }: Attempt): Promise<Map<string, Memory | undefined>> {
  const context: SinkContext = { engine, task, loadId: task.idempotencyKey };
  const found = new Map<string, Memory | undefined>();
  for (const spec of sinks.to.filter(({ connection }) => connection !== undefined)) {
    const destination = await destinationOf(spec, context);
    if (!destination.recall) continue;
    await at(destination, async () => {
      const content = await destination.recall?.(idOf(task), context);
      found.set(nameOfSink(spec), content === undefined ? undefined : parse(content, task));
    });
  }
  return found;
}

/**
 * The state to start from: the sinks', where they are ahead of the workspace. With a journal that is only ever so if
 * the workspace is not the one that loaded them. Without one it may be a load that not every sink has committed.
 */
export async function withRecalled(saved: Saved, hasJournal: boolean, attempt: Attempt): Promise<Saved> {
  const { task, sinks } = attempt;
  const found = await recalled(attempt);
  if (found.size === 0) return saved;
  const [latest] = [...found.values()].flatMap((memory) => memory ?? []).sort((a, b) => b.serial - a.serial);
  const isLost = saved.serial === undefined && saved.receipts.length === 0;
  const serial = Math.max(saved.serial ?? 0, latest?.serial ?? 0);
  let next: Saved = { ...saved, serial };
  if (latest && latest.serial > (saved.serial ?? 0) && (isLost || hasJournal) && !task.fullRefresh) {
    const behind = latest.sinks.filter((name) => found.has(name) && found.get(name)?.loadId !== latest.loadId);
    if (behind.length > 0 && hasJournal) {
      const fault = `the workspace has lost this task's state, and "${behind[0]}" lacks the last load of the other sinks`;
      throw new TaskError("UnusableState", `${fault}; run with a full refresh`, { errorClass: "Permanent" });
    }
    if (behind.length === 0) {
      const { idempotencyKey, done, values } = latest;
      next = { serial, values, receipts: [...saved.receipts, { idempotencyKey, done }] };
      task.log("going on from the watermark that was committed with the rows");
      for (const name of sinks.to.map(nameOfSink).filter((name) => !found.get(name)))
        task.log(`warning: ${name} keeps no watermark; if it has lost earlier rows, run with a full refresh`);
    }
  }
  // From here on a load that is cut short is not taken for a lost workspace.
  if (isLost || serial !== saved.serial) await writeState(task, next);
  return next;
}
