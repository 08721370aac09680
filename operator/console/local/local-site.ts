// The runs of `leat run` in the current folder.
import { basename } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import { type Kind, type KubeObject, PIPELINES, type Ref, RUNS } from "../../kube/client/kinds.ts";
import { post } from "../../local/inbox.ts";
import { whoAsks } from "../../local/runs.ts";
import { claimRun, ownerOf, type Resource, removeRun, saveRun } from "../../local/state.ts";
import { created, type Given } from "../../local/world.ts";
import type { Filter, LogAddress, LogOptions, LogPart, Mirror, Site } from "../site.ts";
import { SiteError } from "../site-error.ts";
import type { Drivers } from "./drivers.ts";
import { fileLog } from "./file-log.ts";
import { Folder, NAMESPACE } from "./folder.ts";

const POLL_MS = 500;
const ANSWER_MS = 5000;

const goOnWith = ({ metadata, spec }: PipelineRun): string[] => [
  `--pipeline=${spec.pipeline}`,
  `--run=${metadata.name}`,
];

export class LocalSite implements Site {
  readonly label = `${basename(process.cwd())}/.leat`;
  readonly isLocal = true;
  readonly namespace = NAMESPACE;
  readonly #folder: Folder;
  readonly #drivers: Drivers;

  /** `given` reads the user's files, if any were named. */
  constructor(drivers: Drivers, given: () => Given | undefined) {
    this.#folder = new Folder(given);
    this.#drivers = drivers;
  }

  async whoAmI(): Promise<string | undefined> {
    return whoAsks();
  }

  async get<T extends KubeObject>(kind: Kind<T>, { name }: Ref): Promise<T | undefined> {
    return this.#find(kind, { name })[0];
  }

  async list<T extends KubeObject>(kind: Kind<T>, filter: Filter): Promise<T[]> {
    return this.#find(kind, filter);
  }

  mirror<T extends KubeObject>(kind: Kind<T>, filter: Filter, onChange: () => void, signal: AbortSignal): Mirror<T> {
    const timer = setInterval(onChange, POLL_MS);
    signal.addEventListener("abort", () => clearInterval(timer));
    return { read: () => this.#find(kind, filter) };
  }

  async create<T extends KubeObject>(kind: Kind<T>, { name }: Ref, spec: object): Promise<T> {
    const resource = created<Resource>(kind.kind, { name }, spec);
    const find = (): T | undefined => this.#find(kind, { name }).find((one) => "status" in one);
    if (kind.kind !== RUNS.kind) return this.#drivers.start([], { ...resource, metadata: { name } }).until(find);
    const run = resource as PipelineRun;
    const driver = this.#drivers.start(goOnWith(run));
    claimRun(run, driver.pid);
    saveRun(run);
    return driver
      .until(() => this.#find(kind, { name }).find((one) => (one as KubeObject as PipelineRun).status?.conditions))
      .catch((error) => {
        removeRun(run);
        throw error;
      });
  }

  async patch<T extends KubeObject>(kind: Kind<T>, object: T, spec: object): Promise<void> {
    if (kind.kind === PIPELINES.kind) throw new SiteError("no clock starts runs here, so there is nothing to pause");
    const letter = post(object.metadata.uid, spec);
    const run = kind.kind === RUNS.kind ? (object as KubeObject as PipelineRun) : undefined;
    // A Backfill has no owner on record, and so is given a moment to answer.
    const deadline = Date.now() + ANSWER_MS;
    try {
      while (!letter.isTaken() && (run ? ownerOf(run) : Date.now() < deadline)) await sleep(100);
      if (letter.isTaken()) return;
      if (!run) throw new SiteError(`no leat run is driving ${object.metadata.name}, so it starts nothing more`);
      const driver = this.#drivers.start(goOnWith(run));
      claimRun(run, driver.pid);
      await driver.until(letter.isTaken);
    } finally {
      letter.withdraw();
    }
  }

  log(run: PipelineRun, address: LogAddress, options: LogOptions): AsyncIterable<LogPart> {
    return fileLog(() => this.#find(RUNS, { name: run.metadata.name })[0] ?? { ...run, status: {} }, address, options);
  }

  #find<T extends KubeObject>({ kind }: Kind<T>, { name, pipeline }: Filter): T[] {
    const matches = ({ metadata, spec }: Resource): boolean =>
      (!name || name === metadata.name) && (!pipeline || pipeline === (spec as PipelineRun["spec"]).pipeline);
    return this.#folder.resources(kind).filter(matches) as KubeObject[] as T[];
  }
}
