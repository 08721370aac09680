// A run's tasks as a graph, and as a tree.
import type { Box, Outline } from "../../../console/outline.ts";
import { figure, rowsText } from "../../../console/rows.ts";
import type { TaskView } from "../../../console/run-view.ts";
import { phaseOf, rowsOf, tasksIn, useFolded } from "./folding.ts";
import { Graph, type Look } from "./graph.tsx";
import { Badge, Table, useFirst } from "./parts.tsx";
import { Took } from "./time.tsx";

export interface TasksProps {
  outline: Outline;
  tasks: TaskView[];
  chosen?: string;
  linkOf(task: string): string | undefined;
}

function detailOf({ traits }: Box, task: TaskView) {
  const total = Object.values(task.items ?? {}).reduce((sum, count) => sum + count, 0);
  const amount = task.items ? `${figure(total)} items` : task.rows && `${figure(task.rows.written)} rows`;
  return (
    <>
      {amount || (traits[0] ?? "empty")} · <Took {...task} />
    </>
  );
}

export function TaskGraph({ outline, tasks, chosen, linkOf }: TasksProps) {
  const byName = new Map(tasks.map((task) => [task.name, task]));
  const lookOf = (box: Box): Look => {
    const phase = phaseOf(box, (name) => byName.get(name)?.phase);
    if (box.inside) {
      const { length } = tasksIn(box);
      return { phase, detail: [`${length} ${length === 1 ? "task" : "tasks"}`, ...box.traits.slice(1)].join(" · ") };
    }
    const task = byName.get(box.name);
    return {
      phase,
      href: linkOf(box.name),
      title: [box.traits.join(" · "), task?.why].filter(Boolean).join("\n"),
      detail: task?.startedAt && detailOf(box, task),
      items: task?.items,
      isChosen: box.name === chosen,
    };
  };
  return <Graph outline={outline} lookOf={lookOf} label="Tasks" />;
}

export function RowName({ box, depth, href }: { box: Box; depth: number; href?: string }) {
  const [folded, fold] = useFolded();
  return (
    <th scope="row" class="row-name" style={{ paddingLeft: `${14 + depth * 16}px` }}>
      {box.inside ? (
        <button type="button" class="fold" aria-expanded={!folded.has(box.name)} onClick={() => fold(box.name)}>
          {box.name}
        </button>
      ) : (
        <a href={href}>{box.name}</a>
      )}
    </th>
  );
}

export function TaskTree({ outline, tasks, chosen, linkOf }: TasksProps) {
  const byName = new Map(tasks.map((task) => [task.name, task]));
  const [rows, more] = useFirst(rowsOf(outline, useFolded()[0]));
  return (
    <>
      <Table headings={["Task", "Phase", "Took>", "Rows>", "Why"]}>
        {rows.map(({ box, depth }) => {
          const task = box.inside ? undefined : byName.get(box.name);
          return (
            <tr key={box.name} class={box.name === chosen ? "chosen" : undefined}>
              <RowName box={box} depth={depth} href={linkOf(box.name)} />
              <td>
                <Badge phase={phaseOf(box, (name) => byName.get(name)?.phase)} />
              </td>
              <td class="number">{task && <Took {...task} />}</td>
              <td class="number">{rowsText(task?.rows)}</td>
              <td class="message" title={task?.why}>
                {task?.why}
              </td>
            </tr>
          );
        })}
      </Table>
      {more}
    </>
  );
}
