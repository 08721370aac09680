// A run, drawn as a tree of its groups, tasks and troubled items.
import type { PipelineRun } from "../../../crds/schema/run.ts";
import type { Item } from "../../../crds/schema/run-status.ts";
import { topBoxes } from "../../console/layout.ts";
import type { Box } from "../../console/outline.ts";
import { figure, rowsText } from "../../console/rows.ts";
import { type RunView, type UnitView, unitView } from "../../console/run-view.ts";
import { asText } from "../../plan/canonical.ts";
import { hasEnded } from "../../plan/phases.ts";
import { itemsOf } from "../../plan/run/mapping/item-table.ts";
import { taskOf } from "../../plan/runs.ts";
import { formatDuration } from "../../plan/time.ts";
import { table, widthOf } from "../terminal/tables.ts";
import { LOOKS, type Paint } from "../terminal/terminal.ts";

const SHOWN_ITEMS = 10;

export const ago = (time: string): string =>
  formatDuration(Math.max(1000, Math.round((Date.now() - Date.parse(time)) / 1000) * 1000));
export const until = (time: string): string =>
  formatDuration(Math.max(1, Math.round((Date.parse(time) - Date.now()) / 1000)) * 1000);

export function took({ startedAt, finishedAt }: { startedAt?: string; finishedAt?: string }): string {
  if (!startedAt) return "";
  return finishedAt ? formatDuration(Date.parse(finishedAt) - Date.parse(startedAt)) : ago(startedAt);
}

function cellsOf(unit: UnitView, paint: Paint): string[] {
  const { phase, reason, why, rows, tries, nextAt } = unit;
  // An etl task's message only repeats its counts.
  const said = phase === "Succeeded" && rows && !reason ? undefined : why;
  const notes = [
    [reason === phase ? undefined : reason, said].filter(Boolean).join(": "),
    rows?.rejected && `${figure(rows.rejected)} rejected`,
    tries > 1 && `${tries} attempts`,
    nextAt && !hasEnded(phase) && `next in ${until(nextAt)}`,
  ];
  return [paint(LOOKS[phase][1], phase), took(unit), rowsText(rows), notes.filter(Boolean).join("; ")];
}

const labelled = (name: string, { phase }: Pick<UnitView, "phase">, paint: Paint): string =>
  `${paint(LOOKS[phase][1], LOOKS[phase][0])} ${name}`;

interface Branch {
  cells: string[];
  below: Branch[];
}

/** The items that failed or are under way. The task's own line counts the rest. */
function itemBranches(run: PipelineRun, name: string, paint: Paint): Branch[] {
  const task = taskOf(run, name);
  if (!task?.items) return [];
  const weight = ({ phase }: Item): number => (phase === "Failed" ? 2 : Number(phase !== "Running"));
  const notable = (task.items.details ?? []).filter(({ phase }) => phase === "Failed" || !hasEnded(phase));
  const shown = notable.toSorted((a, b) => weight(b) - weight(a)).slice(0, SHOWN_ITEMS);
  const count = itemsOf(task).positions((phase) => phase === "Failed" || (phase !== "Pending" && !hasEnded(phase)));
  const more = count.length - shown.length;
  return [
    ...shown.map(({ index }) => {
      const item = unitView(itemsOf(task).get(index));
      return [labelled(`${name}:${index}`, item, paint), ...cellsOf(item, paint)];
    }),
    ...(more > 0 ? [[paint("dim", `and ${more} more`)]] : []),
  ].map((cells) => ({ cells, below: [] }));
}

function* rowsOf(branches: readonly Branch[], indent = ""): Iterable<string[]> {
  for (const [position, { cells, below }] of branches.entries()) {
    const isLast = position === branches.length - 1;
    yield [`${indent}${isLast ? "└─" : "├─"} ${cells[0]}`, ...cells.slice(1)];
    yield* rowsOf(below, indent + (isLast ? "   " : "│  "));
  }
}

export function treeLines(run: PipelineRun, view: RunView, paint: Paint, columns?: number): string[] {
  const tasks = new Map(view.tasks.map((task) => [task.name, task]));
  const branchOf = ({ name, inside }: Box): Branch => {
    const task = inside ? undefined : tasks.get(name);
    if (!task) return { cells: [paint("bold", name.toLowerCase())], below: inside?.map(branchOf) ?? [] };
    return { cells: [labelled(name, task, paint), ...cellsOf(task, paint)], below: itemBranches(run, name, paint) };
  };
  const heading = ["TASK", "PHASE", "TOOK", "ROWS", "WHY"].map((text) => paint("dim", text));
  const rows = view.tasks.length > 0 ? [heading, ...rowsOf(topBoxes(view.outline).map(branchOf))] : [];
  const lines = table(rows, "  ", [2]);
  if (!columns || lines.every((line) => widthOf(line) <= columns)) return lines;
  // On a narrow terminal each reason goes below its task.
  return table(
    rows.map((row) => row.slice(0, 4)),
    "  ",
    [2],
  ).flatMap((line, position) => {
    const [name = "", , , , why] = position > 0 ? (rows[position] ?? []) : [];
    const indent = (/^[│├└─ ]*/.exec(name)?.[0] ?? "").replace("├─", "│ ").replace("└─", "  ");
    return why ? [line, `${indent}  ${paint("dim", why)}`] : [line];
  });
}

export function headLines(view: RunView, paint: Paint): string[] {
  const { name, phase, message, pipeline, origin, createdAt, interval, params, actions = [] } = view;
  const span = view.startedAt ? ` ${view.finishedAt ? "in" : "for"} ${took(view)}` : "";
  const values = Object.entries(params).map(([param, value]) => `${param}=${asText(value)}`);
  const facts = [
    ["pipeline", pipeline],
    ["started", `${ago(createdAt)} ago ${origin}`],
    interval && ["interval", `${interval.start} to ${interval.end}`],
    values.length > 0 && ["params", values.join(" ").slice(0, 300)],
    ...actions
      .slice(-5)
      .map(({ at, by, outcome, message, comment }) => [
        outcome === "Refused" ? "refused" : "action",
        `${ago(at)} ago${by ? ` by ${by}` : ""}: ${message}${comment ? ` (${comment})` : ""}`,
      ]),
  ].filter((fact) => Array.isArray(fact));
  return [
    `${labelled(paint("bold", name), view, paint)} ${paint(LOOKS[phase][1], phase)}${span}: ${message}`,
    ...table(
      facts.map(([what = "", value = ""]) => [`  ${paint("dim", what)}`, value]),
      "  ",
    ),
  ];
}
