import type { BoundSql, Json, Rendered } from "../../crds/schema/fields.ts";
import type { SqlProbe } from "../../crds/schema/probes.ts";
import { type Done, type TaskContext, TaskError } from "../context.ts";
import { at } from "../etl/engine/errors.ts";
import { localFile } from "../files/paths.ts";
import { boundedOutputs, isTrueish, shown } from "../match.ts";
import { ENGINES, engineByContent, sessionOf } from "../sql/open.ts";
import { FAILED, MissingTable, type Session } from "../sql/session.ts";

/** A writer at work is a reason to look again later, not to hold a Pod. */
const LOCK_PATIENCE_MS = 1000;
const MISSING_TABLE = /no such table|Table with name .* does not exist/;

const notYet = (message: string): Done => ({ outcome: "NotYet", message });

/** A session, or why there is none yet. */
async function openFile(path: string, context: TaskContext): Promise<Session | string> {
  const file = localFile(path);
  const engine = await engineByContent(file);
  if (!engine) return `${path} is not there yet`;
  const patience = new AbortController();
  const timer = setTimeout(() => patience.abort(), LOCK_PATIENCE_MS);
  // Once it is open, only the attempt's own signal may interrupt the query.
  const task = { ...context, signal: AbortSignal.any([context.signal, patience.signal]), log: () => {} };
  try {
    return await ENGINES[engine](file, task);
  } catch (error) {
    if (patience.signal.aborted) return `another process is writing to ${path}`;
    throw error;
  } finally {
    clearTimeout(timer);
    task.signal = context.signal;
  }
}

async function ask(session: Session, query: BoundSql): Promise<Done> {
  let columns: readonly string[] = [];
  let first: Json[] | undefined;
  for await (const answer of session.run(query)) {
    columns = answer.columns;
    first = undefined;
    for await (const values of answer.rows) first ??= values;
  }
  if (columns.length === 0) throw new TaskError("InvalidResult", "the query gives no result; end it with a SELECT");
  if (!first) return notYet("the query gave no row");
  const [value = null] = first;
  const message = `the query gave ${shown(value)}`;
  if (!isTrueish(value)) return notYet(message);
  const row = Object.fromEntries(columns.map((name, position) => [name, first[position] ?? null]));
  return { message, outputs: boundedOutputs({ value, row }) };
}

export function checkSql({ path = "", connection, query }: Rendered<SqlProbe>, context: TaskContext): Promise<Done> {
  const label = connection ?? path;
  return at({ label, reason: FAILED }, async () => {
    const session = await (connection === undefined ? openFile(path, context) : sessionOf(connection, context));
    if (typeof session === "string") return notYet(session);
    try {
      return await ask(session, query);
    } catch (error) {
      if (error instanceof MissingTable || (error instanceof TaskError && MISSING_TABLE.test(error.message)))
        return notYet(`${label}: ${error.message}`);
      throw error;
    } finally {
      // Nothing is committed, so a probe changes nothing.
      await session.close();
    }
  });
}
