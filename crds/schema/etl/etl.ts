import * as z from "zod";
import { namedList } from "../fields.ts";
import { isHttpUrl } from "../http.ts";
import { requireQuarantine } from "./check.ts";
import { evidentFormat } from "./formats.ts";
import { Incremental } from "./incremental.ts";
import { Sink } from "./sink.ts";
import { NamedSource, Source } from "./source.ts";
import { Step } from "./step.ts";

const fields = z.strictObject({
  from: Source.describe("Where the rows come from."),
  incremental: Incremental.describe("Read only what is new in from since the last success.").optional(),
  with: namedList(NamedSource, 16).describe("Further sources, for joins, checks and subqueries.").optional(),
  steps: z.array(Step).max(100).describe("What to do with the rows, in order. Expressions are DuckDB SQL.").optional(),
  to: z.array(Sink).max(16).describe("Where the rows go. Later tasks can read them even with no sink.").optional(),
  ordered: z
    .boolean()
    .describe("Whether sinks get the rows in order. Default: those that have an order do.")
    .optional(),
  quarantine: Sink.describe("Where rejected rows go, each with its reason.").optional(),
});

/** As far as its fields tell: a file that is merged or written in batches, a workbook, SQLite, an API or a topic. */
function needsOrder({ path, format, table, mode, batchRows, http, kafka }: Sink): boolean {
  if (evidentFormat({ format, path })?.toLowerCase() === "xlsx") return true;
  if (path !== undefined && (table !== undefined || mode === "Merge" || isHttpUrl(path))) return true;
  return (batchRows ?? http ?? kafka) !== undefined;
}

function requireOrderToGiveUp({ ordered, steps, to }: z.infer<typeof fields>, context: z.RefinementCtx): void {
  const refuse = (why: string): void =>
    context.addIssue({ code: "custom", path: ["ordered"], message: `ordered cannot be false, as ${why}` });
  if (ordered !== false) return;
  if (steps?.at(-1)?.sort) refuse("the last step sorts the rows; remove the sort or ordered");
  else if (to?.length && to.every(needsOrder))
    refuse("Merge into a file, batchRows, a workbook, SQLite, an API and a topic need the order; remove it");
}

export const Etl = fields
  .superRefine(requireQuarantine)
  .superRefine(requireOrderToGiveUp)
  .superRefine(({ from, incremental, to = [] }, context) => {
    const refuse = (field: string, message: string): void =>
      context.addIssue({ code: "custom", path: ["incremental", field], message });
    if (incremental?.files && (from.path === undefined || (from.table ?? from.query) !== undefined)) {
      refuse("files", "files needs a source that is a file, a glob or a folder; use cursor");
    }
    if (incremental && from.split?.between) {
      refuse("cursor", "each part has its own watermark, and rows would change parts with between; remove between");
    }
    if (from.http?.since && incremental?.cursor === undefined) {
      context.addIssue({ code: "custom", path: ["from", "http", "since"], message: "since needs incremental.cursor" });
    }
    for (const field of ["lookback", "lookbackBy"] as const) {
      if (incremental?.[field] === undefined || !to.some(({ mode }) => mode === "Append")) continue;
      refuse(field, `${field} reads rows again, and an Append sink would hold them twice; use mode Merge`);
    }
  });
export type Etl = z.infer<typeof Etl>;
