// The process that carries out an attempt here: the runner, or Docker for a `container` task.
import { execFile, spawn } from "node:child_process";
import { accessSync, constants, existsSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import type { Assignment, Result } from "../../crds/schema/assignment.ts";
import type { JsonObject } from "../../crds/schema/fields.ts";
import type { Container } from "../../crds/schema/task.ts";
import {
  type Delivery,
  decodeResult,
  encodeAssignment,
  type Hide,
  hideIn,
  hiding,
  lastLines,
  MAX_CONTAINER_OUTPUT_BYTES,
  OUTPUT_VARIABLE,
  resultOfExit,
  SECRET_COPY_PREFIX,
  STOP_GRACE_SECONDS,
} from "../../runner/contract.ts";
import { WORKSPACE_PATH } from "../plan/definition/checks/pod.ts";
import { PlanError } from "../plan/problem.ts";
import type { Launch } from "../plan/run/pass.ts";
import type { Environment } from "./environment.ts";

/**
 * V8 sizes its heap by the machine, and on a large one lets hundreds of megabytes of garbage lie. In a Pod the limit sizes it.
 * With any such flag Node compiles its own modules anew, so a runner that only watches a script goes without.
 */
const MODEST_HEAP = ["--max-semi-space-size=8", "--heap-growing-percent=50"];

export interface Program {
  command: string;
  args: string[];
  /** On top of this process's own. */
  env: Record<string, string>;
  /** Whether it is the runner with no flags, so that one on standby will do. */
  takesStandby?: boolean;
  /** For a program that does not mask its own output. */
  hide?: Hide;
  /** Called once SIGTERM has not been enough. */
  forceStop?(): void;
  /** Sees that it stops if this process dies, until the function that it gives is called. The runner does so itself. */
  tether?(): () => void;
  /** `exitCode` is null if a signal ended the process. */
  result(exitCode: number | null, log: string): Result;
}

const read = (file: string): string => (existsSync(file) ? readFileSync(file, "utf8") : "");
const killed: Result = {
  outcome: "Interrupted",
  reason: "Lost",
  message: "its process was killed before it reported a result",
};

export function runnerProgram(
  runner: string,
  assignment: Assignment,
  { env, secrets }: Environment,
  delivery: Delivery,
): Program {
  const copies = Object.fromEntries(secrets.map((value, position) => [SECRET_COPY_PREFIX + position, value]));
  const isScript = "script" in assignment.work;
  return {
    command: process.execPath,
    args: [...(isScript ? [] : MODEST_HEAP), runner],
    takesStandby: isScript,
    env: { ...env, ...copies, ...encodeAssignment(assignment, { ...delivery, tethered: true }) },
    result: (exitCode, log) =>
      decodeResult(read(delivery.resultFile)) ??
      (exitCode === null
        ? killed
        : { outcome: "Failed", reason: "RunnerError", exitCode, message: `exit code ${exitCode}\n${lastLines(log)}` }),
  };
}

function isOnPath(command: string): boolean {
  return (process.env.PATH ?? "").split(delimiter).some((folder) => {
    try {
      accessSync(join(folder, command), constants.X_OK);
      return true;
    } catch {
      return false;
    }
  });
}

/** Docker's exit code when it could not run the container at all. */
const ENGINE_FAILED = 125;
const OUTPUT_IN_CONTAINER = "/leat-output";
const PULL = { Always: "always", IfNotPresent: "missing", Never: "never" };

/** A shell whose input ends without a line when this process dies. The container may not have been created by then. */
function tetherContainer(engine: string, name: string): () => void {
  const script = 'read -r _ || for _ in 1 2 3 4 5; do "$0" stop "$1" && break; sleep 1; done';
  const shell = spawn("sh", ["-c", script, engine, name], { stdio: ["pipe", "ignore", "ignore"], detached: true });
  for (const emitter of [shell, shell.stdin]) emitter.on("error", () => {});
  return () => void shell.stdin.end("\n");
}

export function containerProgram(
  { job, pod, env: declared }: Launch,
  container: Container,
  { env, secrets }: Environment,
  outputFile: string,
): Program {
  const engine = ["docker", "podman"].find(isOnPath);
  if (!engine)
    throw new PlanError(
      "StartError",
      "a container task needs docker or podman on the PATH; install one, or apply the Pipeline to a cluster",
    );
  writeFileSync(outputFile, "");
  const { image, command: [entrypoint, ...rest] = [], args = [], workingDir } = container;
  // Anyone on the machine can read a command line, so what came from a Secret is passed by name.
  const literal = new Set(declared.flatMap(({ name, valueFrom }) => (valueFrom ? [] : name)));
  const hidden = Object.fromEntries(Object.entries(env).filter(([name]) => !literal.has(name)));
  const flags = [
    `--name=${job}`,
    `--pull=${PULL[pod.imagePullPolicy ?? "IfNotPresent"]}`,
    // So that what it writes in the workspace belongs to the user.
    engine === "podman" ? "--userns=keep-id" : `--user=${process.getuid?.() ?? 0}:${process.getgid?.() ?? 0}`,
    `--volume=${process.cwd()}:${WORKSPACE_PATH}`,
    `--volume=${outputFile}:${OUTPUT_IN_CONTAINER}`,
    `--env=${OUTPUT_VARIABLE}=${OUTPUT_IN_CONTAINER}`,
    ...Object.entries(env).map(([name, value]) => (literal.has(name) ? `--env=${name}=${value}` : `--env=${name}`)),
    ...(entrypoint === undefined ? [] : [`--entrypoint=${entrypoint}`]),
    ...(workingDir === undefined ? [] : [`--workdir=${workingDir}`]),
    `--stop-timeout=${STOP_GRACE_SECONDS}`,
  ];
  const hide = hiding(secrets);
  return {
    command: engine,
    args: ["run", "--rm", ...flags, "--", image, ...rest, ...args],
    env: hidden,
    hide,
    forceStop: () => execFile(engine, ["rm", "--force", job]),
    tether: () => tetherContainer(engine, job),
    result(exitCode, log) {
      if (exitCode === null) return killed;
      if (exitCode !== ENGINE_FAILED) {
        const exit = { exitCode, log, outputs: read(outputFile), maxOutputBytes: MAX_CONTAINER_OUTPUT_BYTES };
        const result = resultOfExit(exit);
        return { ...result, outputs: result.outputs && (hideIn(result.outputs, hide) as JsonObject) };
      }
      const reason = /unable to find image|no such image|pull/i.test(log) ? "ImagePullFailed" : "StartError";
      return { outcome: "Failed", reason, message: `${engine} could not run the image ${image}: ${lastLines(log)}` };
    },
  };
}
