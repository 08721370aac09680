// Runs by tasks: each column is a run, oldest first, under a bar as tall as the run was long.
import type { Outline } from "../../../console/outline.ts";
import { formatDuration } from "../../../plan/time.ts";
import type { Cell, GridRun } from "../../views/pipeline.ts";
import { phaseOf, rowsOf, useFolded } from "../parts/folding.ts";
import { Icon, moveByArrow, phaseName, useFirst } from "../parts/parts.tsx";
import { RowName } from "../parts/tasks.tsx";
import { lengthOf, shortMoment } from "../parts/time.tsx";
import { here, runLink } from "../route.ts";

export const cellOf = ({ cells }: GridRun, task: string): Cell | undefined =>
  Object.hasOwn(cells, task) ? cells[task] : undefined;
export const momentOf = ({ interval, createdAt }: GridRun): string => shortMoment(interval?.start ?? createdAt);

export function Grid({ outline, runs }: { outline: Outline; runs: GridRun[] }) {
  const [rows, more] = useFirst(rowsOf(outline, useFolded()[0]));
  const lengths = runs.map((run) => lengthOf(run, Date.now()) ?? 0);
  const longest = Math.max(1, ...lengths);
  return (
    <>
      <div class="card">
        <table class="grid" aria-label="Runs by tasks" onKeyDown={moveByArrow}>
          <thead>
            <tr>
              <th class="row-name">Longest: {formatDuration(longest)}</th>
              {runs.map((run, position) => {
                const length = lengths[position] ?? 0;
                const title = `${run.name}: ${run.phase}, ${formatDuration(length)}, ${momentOf(run)}`;
                return (
                  <th key={run.name}>
                    <a
                      href={runLink(run.namespace, run.name)}
                      title={title}
                      aria-label={title}
                      tabIndex={position === runs.length - 1 ? 0 : -1}
                    >
                      <i class={`bar ${run.phase}`} style={{ height: `${(length / longest) * 100}%` }} />
                    </a>
                  </th>
                );
              })}
              <td class="rest" />
            </tr>
          </thead>
          <tbody>
            {rows.map(({ box, depth }) => (
              <tr key={box.name}>
                <RowName box={box} depth={depth} href={here({ tab: "trends", task: box.name })} />
                {runs.map((run) => {
                  const phase = phaseOf(box, (task) => cellOf(run, task)?.[0]);
                  const took = cellOf(run, box.name)?.[1];
                  const title = `${box.name} in ${run.name}: ${phaseName(phase ?? "")}${took ? `, ${formatDuration(took)}` : ""}`;
                  const href = runLink(run.namespace, run.name, { task: box.inside ? undefined : box.name });
                  return (
                    <td key={run.name}>
                      {phase && (
                        <a class={`cell ${phase}`} href={href} title={title} aria-label={title} tabIndex={-1}>
                          {phase !== "Succeeded" && <Icon phase={phase} />}
                        </a>
                      )}
                    </td>
                  );
                })}
                <td class="rest" />
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      {more}
    </>
  );
}
