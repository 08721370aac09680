// The `.leat/` folder: a folder for each run, with its PipelineRun, logs and rows, and a file for each other resource.
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { isOfLaterFormat, laterFormatMessage, versioned } from "../../crds/schema/format-version.ts";
import type { Stored } from "../../crds/schema/resource.ts";
import type { PipelineRun } from "../../crds/schema/run.ts";
import { runsFolder } from "../../runner/contract.ts";
import { folderOf } from "../plan/run/attempts/launch.ts";
import type { Part } from "../plan/run/outputs/pieces.ts";
import { StateError } from "./state-error.ts";

export type Resource = Stored<string, unknown, unknown>;

/** Relative to the workspace, which is the current directory. */
export const runFolder = (run: PipelineRun): string => join(runsFolder(run.spec.pipeline), folderOf(run));
const runFile = (run: PipelineRun): string => join(runFolder(run), "run.json");
/** Holds the id of the process that drives the run. */
export const ownerFile = (run: PipelineRun): string => join(runFolder(run), "owner");
const resourceFile = (kind: string, name: string): string => `.leat/${kind.toLowerCase()}s/${name}.json`;
/** As globs. */
export const RUN_FILES = `${runsFolder("*")}/*/run.json`;
export const resourceFiles = (kind: string): string => resourceFile(kind, "*");

export const hasState = (): boolean => existsSync(".leat");

export function createFolder(folder: string): void {
  if (mkdirSync(folder, { recursive: true })) writeFileSync(".leat/.gitignore", "*\n");
}

/** Does a write, and says what to do if the disk is full. */
export function writing<T>(file: string, write: () => T): T {
  try {
    return write();
  } catch (error) {
    const fault = error as NodeJS.ErrnoException;
    if (fault.code === "ENOSPC" || fault.code === "EDQUOT")
      fault.message = `the disk is full, so ${file} cannot be saved; free some space. A run that had begun goes on with --resume`;
    throw fault;
  }
}

/** A reader, or a crash, never meets half a file. */
export function writeWhole(file: string, value: object): void {
  const draft = `${file}.${process.pid}`;
  try {
    writing(file, () => {
      createFolder(dirname(file));
      writeFileSync(draft, Buffer.isBuffer(value) ? value : JSON.stringify(value));
      renameSync(draft, file);
    });
  } finally {
    rmSync(draft, { force: true });
  }
}

export const withVersion = <T extends Resource>(resource: T): T => ({
  ...resource,
  status: versioned(resource.status ?? {}),
});

/** Nothing, if the file holds no resource. */
function parseResource<T extends Resource>(file: string, text: string): T | undefined {
  let resource: T | null;
  try {
    resource = JSON.parse(text);
  } catch {
    return undefined;
  }
  const status = resource?.status ?? undefined;
  if (isOfLaterFormat(status)) throw new StateError(laterFormatMessage(file, status));
  return resource?.metadata && resource.spec ? resource : undefined;
}

const partFile = (run: PipelineRun, name: string): string => join(runFolder(run), "outputs", `${name}.gz`);

export const savePart = (run: PipelineRun, { name, data }: Part): void => writeWhole(partFile(run, name), data);

export const readPart = (run: PipelineRun, name: string): Buffer | undefined =>
  existsSync(partFile(run, name)) ? readFileSync(partFile(run, name)) : undefined;

export function claimRun(run: PipelineRun, pid = process.pid): void {
  writing(ownerFile(run), () => {
    createFolder(join(runFolder(run), "logs"));
    writeFileSync(ownerFile(run), String(pid));
  });
}

export const releaseRun = (run: PipelineRun): void => rmSync(ownerFile(run), { force: true });
export const saveRun = (run: PipelineRun): void => writeWhole(runFile(run), withVersion(run));
export const removeRun = (run: PipelineRun): void => rmSync(runFolder(run), { recursive: true, force: true });

/** `user` wrote the claim. A process that we may not signal cannot have written one of ours, and only has the same id. */
function isAlive(pid: number, user: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM" && user !== process.geteuid?.();
  }
}

export function ownerOf(run: PipelineRun): number | undefined {
  const file = ownerFile(run);
  try {
    const pid = Number(readFileSync(file, "utf8"));
    // In a container every `leat run` may get the same id.
    return pid > 0 && pid !== process.pid && isAlive(pid, statSync(file).uid) ? pid : undefined;
  } catch {
    return undefined;
  }
}

export interface SavedRun {
  run: PipelineRun;
  savedAt: number;
  /** The other process that is driving it. */
  owner?: number;
}

export function readRuns(pipeline: string): SavedRun[] {
  const parent = runsFolder(pipeline);
  return (existsSync(parent) ? readdirSync(parent) : []).flatMap((folder) => {
    const file = join(parent, folder, "run.json");
    try {
      const run = parseResource<PipelineRun>(file, readFileSync(file, "utf8"));
      return run && runFile(run) === file
        ? { run, savedAt: Math.floor(statSync(file).mtimeMs), owner: ownerOf(run) }
        : [];
    } catch (error) {
      if (error instanceof StateError) throw error;
      // Another `leat run` is creating or pruning it.
      return [];
    }
  });
}

export const saveResource = (resource: Resource): void =>
  writeWhole(resourceFile(resource.kind, resource.metadata.name), withVersion(resource));

export function readResource<T extends Resource>(kind: T["kind"], name: string): T | undefined {
  const file = resourceFile(kind, name);
  if (!existsSync(file)) return undefined;
  const resource = parseResource<T>(file, readFileSync(file, "utf8"));
  if (resource?.metadata.name === name) return resource;
  throw new StateError(`${file} is damaged; delete it, and the ${kind} "${name}" starts afresh`);
}
