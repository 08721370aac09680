import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { inspect, isDeepStrictEqual } from "node:util";
import type { Assignment, Result } from "../crds/schema/assignment.ts";
import type { JsonObject } from "../crds/schema/fields.ts";
import { hasSecrets, hiderOf, outputHiderOf } from "./connections/secrets.ts";
import { type TaskContext, TaskError } from "./context.ts";
import type { Delivery } from "./contract.ts";
import { classOfReason } from "./error-class.ts";
import { blamingFullDisk } from "./full-disk.ts";
import { HIDDEN, type Hide, hideIn } from "./masking.ts";
import { progressReporter } from "./progress.ts";
import { removePrunedRuns, storageOf } from "./run-folder.ts";

/** Each kind is imported when it is used, since every attempt pays for what the runner loads. */
async function perform(assignment: Assignment, context: TaskContext): Promise<Partial<Result>> {
  const { work } = assignment;
  switch (work.kind) {
    case "shell":
    case "python":
    case "node":
      return (await import("./tasks/script.ts")).runScript(work.kind, work.script, context);
    case "sensor":
      return (await import("./sensors/sensor.ts")).runSensor(work, context);
    case "etl":
      return (await import("./etl/etl.ts")).runEtl(work.spec, context);
    case "http":
      return (await import("./connectors/http/task.ts")).runHttp(work.spec, context);
    case "notify":
      return (await import("./notify/notify.ts")).runNotify(work.spec, context);
    case "resource":
      return (await import("./kube/resource.ts")).runResource(work.spec, context);
    case "sql":
      return (await import("./sql/sql.ts")).runSql(work.spec, context);
    case "savedLog":
      return (await import("./saved-log.ts")).printSavedLog(assignment, work.latest, context);
  }
}

function failure(error: unknown, hide: Hide): Result {
  if (error instanceof TaskError) {
    const { reason, message, exitCode, outputs, errorClass, retryAfterSeconds } = error;
    console.error(hide(message));
    return { outcome: "Failed", reason, message, exitCode, outputs, errorClass, retryAfterSeconds };
  }
  console.error(hide(inspect(error)));
  return { outcome: "Failed", reason: "RunnerError", message: error instanceof Error ? error.message : String(error) };
}

async function withoutSecrets(outputs: JsonObject, { connections }: Assignment): Promise<JsonObject> {
  if (!hasSecrets(connections)) return outputs;
  const hidden = hideIn(outputs, await outputHiderOf(connections)) as JsonObject;
  if (!isDeepStrictEqual(hidden, outputs))
    console.error(`the outputs held a value from a Secret, which later tasks get as ${HIDDEN}`);
  return hidden;
}

function contextOf(
  assignment: Assignment,
  { liveProgress }: Delivery,
  scratch: string,
  signal: AbortSignal,
  hide: Hide,
): TaskContext {
  const log = (line: string): void => console.log(hide(line));
  const { work: _work, folder: _folder, bucket: _bucket, ...given } = assignment;
  return {
    ...given,
    ...storageOf(assignment, signal),
    scratch,
    signal,
    log,
    progress: progressReporter(liveProgress ? "live" : "log", log),
  };
}

export async function attempt(assignment: Assignment, delivery: Delivery, signal: AbortSignal): Promise<Result> {
  const hide = await hiderOf(assignment.connections);
  const work = (): Promise<Result> => resultOf(assignment, delivery, signal, hide);
  return delivery.saveLog ? (await import("./saved-log.ts")).withSavedLog(assignment, hide, work) : work();
}

async function resultOf(assignment: Assignment, delivery: Delivery, signal: AbortSignal, hide: Hide): Promise<Result> {
  let scratch: string | undefined;
  let result: Result;
  try {
    scratch = mkdtempSync(join(tmpdir(), "leat-"));
    const context = contextOf(assignment, delivery, scratch, signal, hide);
    await removePrunedRuns(assignment, context, delivery);
    const done = await perform(assignment, context);
    result = { ...done, outcome: done.outcome ?? "Succeeded" };
  } catch (error) {
    result = signal.aborted ? { outcome: "Failed" } : failure(blamingFullDisk(error), hide);
  } finally {
    if (scratch) rmSync(scratch, { recursive: true, force: true });
  }
  result.message &&= hide(result.message);
  result.outputs &&= await withoutSecrets(result.outputs, assignment);
  if (result.outcome === "Failed") result.errorClass ??= classOfReason(result.reason);
  // A script that traps the signal and exits with 0 has still not done its work.
  if (!signal.aborted) return result;
  return {
    outcome: "Interrupted",
    reason: "Terminated",
    message: result.message ?? `stopped by ${signal.reason}`,
    exitCode: result.exitCode,
  };
}
