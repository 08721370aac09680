// Holds what the tasks say that they did against what the operator says, and against what was asked for.
import { hasEnded } from "../support/manifests.ts";

const dayOf = ({ spec }) => spec.interval.start.slice(0, 10);

function executionsIn(journal) {
  return journal
    .split("\n")
    .filter(Boolean)
    .map((line) => line.split(" "))
    .map(([event, day, unit, number, pod]) => ({ event, day, unit, number: Number(number), pod }));
}

/** Every attempt on record. A unit is a task, or an item of one. */
function attemptsIn(runs) {
  return runs.flatMap((run) =>
    (run.status?.tasks ?? [])
      .flatMap(({ name, ...task }) => task.items?.details?.map((item) => [name + item.index, item]) ?? [[name, task]])
      .flatMap(([unit, { attempts = [] }]) => attempts.map((attempt) => ({ ...attempt, day: dayOf(run), unit }))),
  );
}

const isSameUnit = (a, b) => a.day === b.day && a.unit === b.unit;
const isOf = (execution, attempt) =>
  isSameUnit(execution, attempt) && execution.number === attempt.number && execution.pod.startsWith(`${attempt.job}-`);

/** A run is lost unless it succeeded, and each of its successes is of an execution that reached its end. */
function lostRuns({ expected, runs }, attempts, finished) {
  const isEarned = (attempt) => attempt.phase === "Succeeded" && finished.some((one) => isOf(one, attempt));
  return expected.flatMap(({ day, units }) => {
    const run = runs.find((one) => dayOf(one) === day);
    if (!run) return `${day} has no run`;
    if (run.status?.phase !== "Succeeded")
      return `${day} ${hasEnded(run) ? "ended as" : "is still"} ${run.status?.phase}: ${run.status?.message}`;
    const undone = units.filter((unit) => !attempts.some((one) => isSameUnit(one, { day, unit }) && isEarned(one)));
    return undone.length > 0 ? `${day} succeeded without finishing ${undone.join(", ")}` : [];
  });
}

function repeatedTasks({ runs }, attempts, began) {
  const unrecorded = began.flatMap((execution) => {
    const { day, unit, number, pod } = execution;
    const label = `${unit} of ${day} ran in ${pod}`;
    const attempt = attempts.find((one) => isOf(execution, one));
    if (!attempt) return `${label}, which is no recorded attempt`;
    if (began.find((one) => isOf(one, attempt)) !== execution) return `${label}, as attempt ${number} once more`;
    const isDone = attempts.some((one) => isSameUnit(one, attempt) && one.number < number && one.phase === "Succeeded");
    return isDone ? `${label} after it had succeeded` : [];
  });
  const days = runs.map(dayOf);
  return [...unrecorded, ...days.filter((day, at) => days.indexOf(day) < at).map((day) => `${day} has a second run`)];
}

/** Once the runs have ended, only finished Jobs of their attempts may be left, with their Pods. */
function leakedObjects({ jobs, pods, slotsUsed, remains }, attempts) {
  const isFinished = ({ status }) => status?.conditions?.some(({ type }) => type === "Complete" || type === "Failed");
  const isKept = (job) => isFinished(job) && attempts.some((attempt) => attempt.job === job.metadata.name);
  const isInPlace = ({ metadata, status }) =>
    ["Succeeded", "Failed"].includes(status.phase) &&
    jobs.some((job) => job.metadata.uid === metadata.ownerReferences?.[0].uid);
  return [
    ...jobs.filter((job) => !isKept(job)).map(({ metadata }) => `Job ${metadata.name}`),
    ...pods.filter((pod) => !isInPlace(pod)).map(({ metadata }) => `Pod ${metadata.name}`),
    ...(slotsUsed > 0 ? [`${slotsUsed} of the Pool's slots`] : []),
    ...remains,
  ];
}

export function judge(evidence) {
  const { kinds, landed } = evidence;
  const attempts = attemptsIn(evidence.runs);
  const executions = executionsIn(evidence.journal);
  const [began, finished] = ["began", "finished"].map((name) => executions.filter(({ event }) => event === name));
  const findings = {
    lost: lostRuns(evidence, attempts, finished),
    repeated: repeatedTasks(evidence, attempts, began),
    leaked: leakedObjects(evidence, attempts),
    neverLanded: kinds.filter((kind) => !landed.includes(kind)),
  };
  const interrupted = attempts.filter(({ phase }) => phase === "Interrupted").length;
  return { findings, counts: { attempts: attempts.length, interrupted, executions: began.length } };
}
