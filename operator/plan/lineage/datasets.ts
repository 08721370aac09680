// What an ended etl task read and wrote.
import type { Etl } from "../../../crds/schema/etl/etl.ts";
import type { Json } from "../../../crds/schema/fields.ts";
import type { Progress, TaskStatus } from "../../../crds/schema/run-status.ts";
import type { Node } from "../definition/workflow.ts";
import { PlanError } from "../problem.ts";
import { listOf } from "../run/mapping/item-list.ts";
import { isExpanded, itemsOf } from "../run/mapping/item-table.ts";
import { numberAt } from "../run/outputs/figures.ts";
import type { Pass, Unit } from "../run/pass.ts";
import { renderFields } from "../run/scope.ts";
import { MARKED } from "../run/tasks/progress.ts";
import { type Named, nameOf, type Place, type Whereabouts } from "./names.ts";

/** Of inputs, and of outputs. Each item of a mapped task may have its own. */
const MAX_DATASETS = 1000;

export interface Dataset extends Named {
  rows?: number;
}

export interface Datasets {
  inputs: Dataset[];
  outputs: Dataset[];
}

type End = Place & { task?: string };

const placeOf = ({ connection, path, table, kafka, task }: End): End => ({
  connection,
  path,
  table,
  kafka: kafka && { topic: kafka.topic },
  task,
});

/** Only what says where: the steps would cost more to render than all the rest. */
const endsOf = ({ from, with: others = [], to = [], quarantine }: Etl) => ({
  from: placeOf(from),
  with: others.map(placeOf),
  to: to.map(placeOf),
  quarantine: quarantine && placeOf(quarantine),
});
type Ends = ReturnType<typeof endsOf>;

/** What a fault in a template leaves unknown has no name. The task itself has failed on it. */
function unlessFaulty<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof PlanError) return undefined;
    throw error;
  }
}

function didWork({ phase, reason }: Progress, index: number, { cache, startedAt = "" }: TaskStatus): boolean {
  // An item may have lost the details that would say so, but a reused result is older than the task.
  const isReused = reason === "Cached" || (Number(cache?.[index]?.split("@")[1]) + 1) * 1000 <= Date.parse(startedAt);
  return (phase === "Succeeded" || phase === "Failed") && reason !== MARKED && !isReused;
}

function unitsOf(node: Node, status: TaskStatus, pass: Pass): { unit: Unit; outputs?: Json }[] {
  if (node.task.forEach === undefined)
    return didWork(status, 0, status) ? [{ unit: { node }, outputs: status.outputs }] : [];
  const list = (isExpanded(status) && unlessFaulty(() => listOf({ node }, pass))) || [];
  return list.flatMap((value, index) => {
    const item = itemsOf(status).get(index);
    return didWork(item, index, status) ? { unit: { node, item: { index, value } }, outputs: item.outputs } : [];
  });
}

function add(datasets: Map<string, Dataset>, named: Named | undefined, rows?: number): void {
  if (!named) return;
  const key = `${named.namespace} ${named.name}`;
  const known = datasets.get(key);
  if (known || datasets.size < MAX_DATASETS)
    datasets.set(key, { ...named, rows: rows === undefined ? known?.rows : rows + (known?.rows ?? 0) });
}

export function datasetsOf(node: Node, status: TaskStatus, pass: Pass): Datasets {
  const { metadata, spec } = pass.run;
  const around: Whereabouts = {
    namespace: metadata.namespace,
    claim: pass.run.status?.workspace?.claim,
    connection: (name) => pass.world.connection(name)?.spec,
  };
  const rowsOf = (task: string): Named => ({
    namespace: `leat://${metadata.namespace}`,
    name: `${spec.pipeline}.${task}`,
  });
  const named = (end: End): Named | undefined => (end.task ? rowsOf(end.task) : nameOf(end, around));

  const written = endsOf(node.task.etl as Etl);
  const isFixed = !JSON.stringify(written).includes("{{");
  const [read, wrote] = [new Map<string, Dataset>(), new Map<string, Dataset>()];
  for (const { unit, outputs } of unitsOf(node, status, pass)) {
    const ends = isFixed ? written : unlessFaulty(() => renderFields({ etl: written as Etl }, unit, pass).etl as Ends);
    if (!ends) continue;
    add(read, named(ends.from), numberAt(outputs, "rowsRead"));
    for (const source of ends.with) add(read, named(source));
    for (const sink of [...ends.to, ...(node.rowsAreRead ? [{ task: node.name }] : [])])
      add(wrote, named(sink), numberAt(outputs, "rowsWritten"));
    add(wrote, ends.quarantine && named(ends.quarantine), numberAt(outputs, "rowsQuarantined"));
  }
  return { inputs: [...read.values()], outputs: [...wrote.values()] };
}
