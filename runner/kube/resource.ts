// The resource task: creates an object, and waits on it.
import { setTimeout as sleep } from "node:timers/promises";
import { type Pauses, pauseAfter } from "../../crds/schema/assignment.ts";
import type { JsonObject } from "../../crds/schema/fields.ts";
import type { ResourceTask } from "../../crds/schema/resource-task.ts";
import { type Done, type TaskContext, TaskError } from "../context.ts";
import { account, boundedOutputs, checkMatches, fieldAt, judge } from "../match.ts";
import { type Api, apiFor } from "./api.ts";
import { Manifest } from "./manifest.ts";
import { type Found, KubeObject } from "./object.ts";

const PAUSES: Pauses = { first: 100, factor: 1.5, longest: 5000 };
/** At the longest pause this is five minutes, which outlasts an upgrade of the API server. */
const MAX_FAILED_READS = 60;

interface Work {
  spec: ResourceTask;
  manifest: Manifest;
  object: KubeObject;
  context: TaskContext;
}

const pause = (checks: number, { signal }: TaskContext): Promise<void> =>
  sleep(pauseAfter(checks, PAUSES), undefined, { signal });

/** Logs a line unless it is the one before. */
function narrator({ log }: TaskContext): (line: string) => void {
  let said: string | undefined;
  return (line) => {
    if (line !== said) log(line);
    said = line;
  };
}

const failureIn = (found: Found, { failure = [] }: ResourceTask): string | undefined =>
  failure.map((match) => judge(match, found)).find(({ holds }) => holds)?.seen;

function outputsOf(found: Found, { spec, object: { name, namespace } }: Work): JsonObject {
  const chosen = Object.entries(spec.outputs ?? {}).map(([output, field]) => [output, fieldAt(found, field) ?? null]);
  return boundedOutputs({ name, ...(namespace && { namespace }), ...Object.fromEntries(chosen) });
}

/** Creates the object, or takes over what an earlier attempt left. */
async function establish({ spec, manifest, object, context }: Work): Promise<Found> {
  const say = narrator(context);
  for (let checks = 1; ; checks++) {
    const found = await object.get();
    context.signal.throwIfAborted();
    if (!found) {
      const created = await object.create(manifest.toCreate(object));
      if (created) {
        say(`created ${object.label}`);
        return created;
      }
    } else if (found.metadata.deletionTimestamp) {
      say(`waiting for the earlier ${object.label} to go`);
    } else if (!manifest.owns(found)) {
      const fault = `${object.label} exists, and this task did not make it in this run; delete it, or leave out metadata.name`;
      throw new TaskError("ResourceExists", fault, { errorClass: "Permanent" });
    } else if (manifest.describes(found) && !failureIn(found, spec)) {
      say(`adopted ${object.label} from an earlier attempt`);
      return found;
    } else {
      say(`replacing ${object.label} of an earlier attempt`);
      // The old one's Pods end before the new one's start.
      await object.delete(found, "Foreground");
    }
    await pause(checks, context);
  }
}

async function readAgain({ object, context }: Work, say: (line: string) => void): Promise<Found | undefined> {
  for (let failures = 1; ; failures++) {
    try {
      return await object.get();
    } catch (error) {
      if (!(error instanceof TaskError) || error.errorClass === "Permanent" || failures === MAX_FAILED_READS)
        throw error;
      say(error.message);
    }
    await pause(failures, context);
  }
}

async function awaitEnd(established: Found, work: Work): Promise<Done> {
  const { spec, object, context } = work;
  const say = narrator(context);
  let found: Found | undefined = established;
  for (let checks = 1; found?.metadata.uid === established.metadata.uid; checks++) {
    const current: Found = found;
    const failure = failureIn(current, spec);
    if (failure) {
      const more = { errorClass: "Transient", outputs: outputsOf(current, work) } as const;
      throw new TaskError("ResourceFailed", `${object.label} failed: ${failure}`, more);
    }
    const verdicts = (spec.success ?? []).map((match) => judge(match, current));
    const message = verdicts.length > 0 ? `${object.label}: ${account(verdicts)}` : `created ${object.label}`;
    if (verdicts.every(({ holds }) => holds)) return { message, outputs: outputsOf(current, work) };
    say(message);
    await pause(checks, context);
    found = await readAgain(work, say);
  }
  const fault = `${object.label} was deleted before its end was seen; if it removes itself, let it stay a minute`;
  throw new TaskError("ResourceDeleted", fault, { errorClass: "Transient" });
}

/** Looks again first, since a request to create may have worked although no answer came. */
async function removeOwn({ manifest, object, context }: Work): Promise<boolean> {
  const found = await object.get();
  if (!found || !manifest.owns(found)) return false;
  await object.delete(found, "Background");
  context.log(`deleted ${object.label}`);
  return true;
}

const leftBehind = ({ object }: Work, error: unknown): string =>
  `${object.label} could not be deleted: ${(error as Error).message}`;

/** The attempt reports the stop itself, with this message. */
const stopped = (work: Work): Promise<Done> =>
  removeOwn(work).then(
    (deleted) => ({ message: deleted ? `stopped, and deleted ${work.object.label}` : undefined }),
    (error: unknown) => ({ message: `stopped, but ${leftBehind(work, error)}` }),
  );

export async function runResource(spec: ResourceTask, context: TaskContext, api: Api = apiFor(context)): Promise<Done> {
  const fields = Object.values(spec.outputs ?? {}).map((field) => ({ field }));
  checkMatches([...(spec.success ?? []), ...(spec.failure ?? []), ...fields]);
  const manifest = new Manifest(spec.manifest, context);
  const object = await KubeObject.locate(api, manifest.identity, ["get", "create", "delete"]);
  const work = { spec, manifest, object, context };
  let done: Done;
  try {
    done = await awaitEnd(await establish(work), work);
    context.signal.throwIfAborted();
  } catch (error) {
    if (context.signal.aborted) return stopped(work);
    if (spec.delete === "Always") await removeOwn(work).catch((fault: unknown) => context.log(leftBehind(work, fault)));
    throw error;
  }
  // If this fails, so does the attempt; a retry adopts the finished object and tries again.
  if (spec.delete === "Always" || spec.delete === "OnSuccess") await removeOwn(work);
  return done;
}
