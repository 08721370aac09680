// Writes results into docs/benchmarks.md. The prose there is written by hand, and what lies between two marks by these.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { projectRoot } from "../../cluster/machine/paths.ts";
import { drawChart, type Panel } from "./chart.ts";
import { type Target, verdicts } from "./figures.ts";
import type { Race } from "./race.ts";

const PAGE = join(projectRoot, "docs/benchmarks.md");
const CHART = join(projectRoot, "docs/images/benchmarks.svg");
/** What the chart is drawn from, so that one race can be run again alone. */
const PANELS = join(projectRoot, "docs/images/benchmarks.json");

/** A trial with fewer rounds or smaller inputs is only printed. */
const isTrial = Number(process.env.SCALE ?? 1) !== 1 || Number(process.env.ROUNDS ?? 3) < 3;

function withSection(page: string, id: string, content: string): string {
  const [open, close] = [`<!-- ${id} -->\n`, `<!-- end of ${id} -->`];
  const [from, to] = [page.indexOf(open), page.indexOf(close)];
  if (from < 0 || to < from)
    throw new Error(`the page has no place for ${id}; add the lines ${open.trim()} and ${close}`);
  return `${page.slice(0, from + open.length)}${content}\n${page.slice(to)}`;
}

export function publish(id: string, figures: string, targets: readonly Target[] = []): void {
  const content = targets.length > 0 ? `${figures}\n\n${verdicts(targets)}` : figures;
  console.log(`\n${content}\n`);
  if (!isTrial) writeFileSync(PAGE, withSection(readFileSync(PAGE, "utf8"), id, content));
}

/** As `publish`, and puts the race in the chart, where the panels are in the page's order. */
export function publishRace(id: string, race: Race, targets: readonly Target[]): void {
  publish(id, race.table(), targets);
  if (isTrial) return;
  const rounded = (name: string): number[] => race.times(name).map((seconds) => Number(seconds.toFixed(3)));
  const times = Object.fromEntries([...race.samples.keys()].map((name) => [name, rounded(name)]));
  const known: Record<string, Panel> = {
    ...JSON.parse(readFileSync(PANELS, "utf8")),
    [id]: { title: race.title, times },
  };
  const ids = [...readFileSync(PAGE, "utf8").matchAll(/<!-- end of (\S+) -->/g)].map(([, one]) => one);
  const panels = ids.flatMap((one) => (known[one] ? [[one, known[one]] as const] : []));
  const lines = panels.map(([one, panel]) => `  ${JSON.stringify(one)}: ${JSON.stringify(panel)}`);
  writeFileSync(PANELS, `{\n${lines.join(",\n")}\n}\n`);
  writeFileSync(CHART, drawChart(panels.map(([, panel]) => panel)));
}
