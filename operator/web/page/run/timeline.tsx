// When each task waited and ran.
import { formatDuration } from "../../../plan/time.ts";
import type { RunPage } from "../../views/run.ts";
import { rowsOf, tasksIn, useFolded } from "../parts/folding.ts";
import { Empty, useFirst } from "../parts/parts.tsx";
import { RowName } from "../parts/tasks.tsx";
import { type Span, useNow } from "../parts/time.tsx";

const TICKS = [0, 0.25, 0.5, 0.75];

interface Bar extends Span {
  look: string;
  title: string;
}

function barsOf(name: string, { tasks, attempts = {} }: RunPage): Bar[] {
  const task = tasks.find((one) => one.name === name);
  const own = Object.hasOwn(attempts, name) ? (attempts[name] ?? []) : [];
  if (!task?.startedAt && own.length === 0) return [];
  const tried = own.flatMap(({ number, index, phase, startedAt, finishedAt }) => ({
    startedAt,
    finishedAt,
    look: phase,
    title: `${index === undefined ? "" : `item ${index}, `}attempt ${number}: ${phase}`,
  }));
  const whole = { ...task, title: task?.why ?? task?.phase ?? "" };
  // The status keeps the attempts of only some items, so a mapped task is drawn as a whole.
  return task?.items || own.length === 0
    ? [{ ...whole, look: task?.phase ?? "" }]
    : [{ ...whole, look: "idle", title: "waiting, or starting" }, ...tried];
}

export function Timeline({ run, linkOf }: { run: RunPage; linkOf(task: string): string }) {
  const now = useNow(!run.finishedAt);
  const [folded] = useFolded();
  const [rows, more] = useFirst(rowsOf(run.outline, folded));
  if (!run.startedAt) return <Empty>The run has not started.</Empty>;
  const timeOf = (at?: string): number => (at ? Date.parse(at) : now);
  const start = timeOf(run.startedAt);
  const length = Math.max(timeOf(run.finishedAt) - start, 1);
  const drawn = ({ startedAt, finishedAt, look, title }: Bar) => {
    const [from, to] = [Math.max(timeOf(startedAt), start), timeOf(finishedAt)];
    const style = { left: `${((from - start) / length) * 100}%`, width: `${((to - from) / length) * 100}%` };
    const text = `${title}, ${formatDuration(to - from)}`;
    return startedAt && <i class={`bar ${look}`} style={style} role="img" aria-label={text} title={text} />;
  };
  return (
    <>
      <div class="card">
        <table class="timeline">
          <thead>
            <tr>
              <th>Task</th>
              <th class="lane">
                {TICKS.map((tick) => (
                  <span key={tick} style={{ left: `${tick * 100}%` }}>
                    {tick ? formatDuration(tick * length) : "0"}
                  </span>
                ))}
              </th>
            </tr>
          </thead>
          <tbody>
            {rows.map(({ box, depth }) => (
              <tr key={box.name} class={box.name === run.detail?.task ? "chosen" : undefined}>
                <RowName box={box} depth={depth} href={linkOf(box.name)} />
                <td class="lane">
                  {(!box.inside || folded.has(box.name)) &&
                    tasksIn(box).flatMap((name) => barsOf(name, run).map(drawn))}
                </td>
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      {more}
    </>
  );
}
