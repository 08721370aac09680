// Duration and rows from run to run, of whole runs or of one task.
import type { Rows } from "../../../console/rows.ts";
import { figure } from "../../../console/rows.ts";
import { formatDuration } from "../../../plan/time.ts";
import type { GridRun } from "../../views/pipeline.ts";
import { Empty, moveByArrow } from "../parts/parts.tsx";
import { lengthOf } from "../parts/time.tsx";
import { here, runLink } from "../route.ts";
import { cellOf, momentOf } from "./grid.tsx";

interface Point {
  run: GridRun;
  value: number | undefined;
  look: string;
}

function Chart({
  title,
  points,
  format,
  task,
}: {
  title: string;
  points: Point[];
  format(value: number): string;
  task?: string;
}) {
  const values = points.flatMap(({ value }) => value ?? []).sort((a, b) => a - b);
  const [median = 0, most = 0] = [values[Math.floor(values.length / 2)], values.at(-1)];
  if (most === 0) return null;
  const ends = [points[0], points.at(-1)].map((point) => point && momentOf(point.run));
  return (
    <figure class="card chart">
      <figcaption>
        <strong>{title}</strong>
        <span class="soft">
          median {format(median)} · most {format(most)}
        </span>
      </figcaption>
      <nav aria-label={title} onKeyDown={moveByArrow}>
        <hr style={{ bottom: `${(median / most) * 100}%` }} />
        {points.map(({ run, value, look }, position) => {
          const text = `${run.name}: ${value === undefined ? "none" : format(value)}`;
          return (
            <a
              key={run.name}
              href={runLink(run.namespace, run.name, { task })}
              title={text}
              aria-label={text}
              tabIndex={position === points.length - 1 ? 0 : -1}
            >
              {value !== undefined && <i class={`bar ${look}`} style={{ height: `${(value / most) * 100}%` }} />}
            </a>
          );
        })}
      </nav>
      <p class="soft">
        {ends.map((end) => (
          <span>{end}</span>
        ))}
      </p>
    </figure>
  );
}

export function Trends({ runs, task }: { runs: GridRun[]; task?: string }) {
  const ended = runs.filter(({ finishedAt }) => finishedAt);
  if (ended.length === 0) return <Empty>No run has ended yet.</Empty>;
  const tasks = [...new Set(ended.flatMap(({ cells }) => Object.keys(cells)))];
  const durations = ended.map((run) => ({
    run,
    value: task ? (cellOf(run, task)?.[1] ?? undefined) : lengthOf(run, 0),
    look: (task && cellOf(run, task)?.[0]) || run.phase,
  }));
  const rowsChart = (title: string, count: keyof Rows, look: string) => {
    const points = ended.map((run) => {
      const counts = (task ? [task] : tasks).flatMap((name) => cellOf(run, name)?.[2]?.[count] ?? []);
      return { run, look, value: counts.length > 0 ? counts.reduce((a, b) => a + b) : undefined };
    });
    return <Chart title={title} points={points} format={figure} task={task} />;
  };
  return (
    <>
      <div class="bar-of-tools">
        <select
          aria-label="Of"
          value={task ?? ""}
          onChange={(event) => location.replace(here({ task: event.currentTarget.value || undefined }))}
        >
          <option value="">Whole runs</option>
          {tasks.map((name) => (
            <option key={name}>{name}</option>
          ))}
        </select>
      </div>
      <div class="charts">
        <Chart title="Duration" points={durations} format={formatDuration} task={task} />
        {rowsChart("Rows read", "read", "Running")}
        {rowsChart("Rows written", "written", "Running")}
        {rowsChart("Rows rejected", "rejected", "Waiting")}
      </div>
    </>
  );
}
