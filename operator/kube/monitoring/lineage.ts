// Follows the runs, and hands their OpenLineage events to the sender.
import type { Logger } from "pino";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import type { RunStatus } from "../../../crds/schema/run-status.ts";
import { compile } from "../../plan/definition/compile.ts";
import type { Workflow } from "../../plan/definition/workflow.ts";
import { lineageEvents } from "../../plan/lineage/events.ts";
import { workflowOf } from "../../plan/run/admission.ts";
import { isActive } from "../../plan/runs.ts";
import { stamp } from "../../plan/time.ts";
import { NOWHERE } from "../../plan/world.ts";
import type { Resources } from "../caches/resources.ts";
import { keyOf } from "../client/kinds.ts";
import type { LineageSender } from "./lineage-sender.ts";

export interface LineageOptions {
  sender: Pick<LineageSender, "send" | "flush">;
  /** OpenLineage's namespace for the jobs. */
  namespace: string;
}

type Caches = Pick<Resources, "runs" | "connections" | "shelf">;

interface Followed {
  run: PipelineRun;
  workflow?: Workflow;
}

export class Lineage {
  readonly #options: LineageOptions;
  readonly #caches: Caches;
  readonly #log: Logger;
  readonly #now: () => number;
  /** The active runs as last seen, so that one that is deleted can still be given an end. */
  readonly #active = new Map<string, Followed>();

  constructor(options: LineageOptions, caches: Caches, log: Logger, now = Date.now) {
    this.#options = options;
    this.#caches = caches;
    this.#log = log;
    this.#now = now;
  }

  /** The run still has the status from before. */
  runChanged(run: PipelineRun, status: RunStatus): void {
    const key = keyOf(run.metadata);
    const known = this.#active.get(key);
    const isAsCompiled = known?.run.metadata.uid === run.metadata.uid && known.run.status?.revision === status.revision;
    const followed = { run: { ...run, status }, workflow: isAsCompiled ? known.workflow : undefined };
    if (isActive(followed.run)) this.#active.set(key, followed);
    else this.#active.delete(key);
    this.#tell(run, status, () => {
      const whole = followed.workflow ? undefined : compile(status.definition).workflow;
      followed.workflow ??= whole && workflowOf(run, whole);
      return followed.workflow;
    });
  }

  /** Before each pass over the key. */
  notice(key: string): void {
    const [known, run] = [this.#active.get(key), this.#caches.runs.get(key)];
    if (known && known.run.metadata.uid === run?.metadata.uid) return;
    this.#active.delete(key);
    if (known) this.#tell(known.run, undefined, () => undefined);
    if (run && isActive(run)) this.#active.set(key, { run });
  }

  /** The runs of a namespace that goes to another operator have not ended. */
  keepOnly(serves: (namespace: string) => boolean): void {
    for (const [key, { run }] of this.#active) if (!serves(run.metadata.namespace)) this.#active.delete(key);
  }

  flush(): Promise<void> {
    return this.#options.sender.flush();
  }

  #tell(run: PipelineRun, status: RunStatus | undefined, workflow: () => Workflow | undefined): void {
    const { namespace, name } = run.metadata;
    const { runs, connections, shelf } = this.#caches;
    const world = {
      ...NOWHERE,
      pieces: shelf.inMemory,
      run: (name: string) => runs.get(keyOf({ namespace, name })),
      connection: (name: string) => connections.get(keyOf({ namespace, name })),
    };
    const setting = { namespace: this.#options.namespace, world, workflow, now: stamp(this.#now()) };
    try {
      for (const event of lineageEvents(run, status, setting)) this.#options.sender.send(event);
    } catch (err) {
      // The status is saved, and a pass that failed now would not start the attempts that it records.
      this.#log.error({ namespace, pipeline: run.spec.pipeline, run: name, err }, "could not make OpenLineage events");
    }
  }
}
