// Reads a run's status. The invariants use nothing of the planner's, so that they cannot share a mistake with it.

const ENDINGS = ["Succeeded", "Failed", "Skipped", "UpstreamFailed", "Cancelled"];

export const hasEnded = (progress): boolean => ENDINGS.includes(progress?.phase);
export const isLive = (attempt): boolean => attempt?.phase === "Pending" || attempt?.phase === "Running";
export const unitsOf = (task) => (task.items ? (task.items.details ?? []) : [task]);
export const taskIn = (run, name: string) => run?.status.tasks?.find((task) => task.name === name);

function includes(ranges: string | undefined, index: number): boolean {
  return (ranges?.split(",") ?? []).some((range) => {
    const [first, last = first] = range.split("-").map(Number);
    return first <= index && index <= last;
  });
}

export function itemOf(task, index: number) {
  const details = task?.items?.details?.find((item) => item.index === index);
  const ending = ENDINGS.find((phase) => includes(task?.items?.[phase[0].toLowerCase() + phase.slice(1)], index));
  return { ...details, phase: ending ?? details?.phase ?? "Pending" };
}

export const allItemsOf = (task) => Array.from({ length: task?.items?.total ?? 0 }, (_, index) => itemOf(task, index));

/** The user's requests that this write carries out. */
export function actionsIn({ before, object }) {
  const done = object.status.actions?.slice(before?.status.actions?.length ?? 0) ?? [];
  return done.flatMap(({ name, outcome }) => (outcome === "Applied" && object.spec.actions?.[name]) || []);
}
