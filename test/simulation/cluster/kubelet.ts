// Runs each Pod's one container, and tells the API server a little later.
import { PODS } from "../../../operator/kube/client/kinds.ts";
import { ApiError } from "../../../operator/kube/client/transport.ts";
import { MINUTE, type Scheduler, SECOND, type Timer } from "../scheduler.ts";
import { inSeconds, isTerminal, type Server } from "./server.ts";

export interface Exit {
  exitCode: number;
  /** The termination message. */
  message?: string;
  log?: string;
}

export interface Program {
  /** Infinite if it ends only when it is stopped. */
  duration: number;
  exit: Exit;
  /** What it does on SIGTERM, and how long that takes. */
  stop(ranFor: number): { duration: number; exit: Exit };
}

interface Container {
  pod;
  /** The one thing that is to happen to it next. */
  timer?: Timer;
  state: "waiting" | "running" | "stopping" | "ended" | "lost";
  program?: Program;
  began?: number;
  startedAt?: string;
  log?: string;
}

const KILLED: Exit = { exitCode: 137 };
const UNKNOWN = { exitCode: 137, reason: "ContainerStatusUnknown" };

export class Kubelet {
  readonly #server: Server;
  readonly #scheduler: Scheduler;
  readonly #programOf: (pod) => Program;
  readonly #containers = new Map<string, Container>();
  /** The Pods whose container is executing, whatever the API server says. */
  readonly running = new Set();
  readonly onStart: ((pod) => void)[] = [];

  constructor(server: Server, scheduler: Scheduler, programOf: (pod) => Program) {
    this.#server = server;
    this.#scheduler = scheduler;
    this.#programOf = programOf;
    server.listen(PODS, ({ type, object: pod, before }) => {
      const { uid, deletionTimestamp } = pod.metadata;
      if (type === "ADDED") this.#admit(pod);
      else if (deletionTimestamp && !before.metadata.deletionTimestamp) this.#terminate(this.#containers.get(uid), pod);
    });
  }

  log(ref, tailLines: number): string {
    const container = this.#containers.get(this.#server.get(PODS, ref)?.metadata.uid);
    if (!container) throw new ApiError(404, `pods "${ref.name}" not found`);
    return (container.log ?? "")
      .split(/(?<=\n)/)
      .slice(-tailLines)
      .join("");
  }

  evict(pod): void {
    const condition = { type: "DisruptionTarget", status: "True", reason: "EvictionByEvictionAPI" };
    if (this.#server.get(PODS, pod.metadata) && !isTerminal(pod)) this.#report(pod, { conditions: [condition] });
    this.#server.delete(PODS, pod);
  }

  /** The container dies and nobody is told. In time the Pod is evicted, and later given up. */
  loseNodeOf(pod): void {
    const container = this.#containers.get(pod.metadata.uid);
    if (container.state === "ended" || container.state === "lost") return;
    container.state = "lost";
    this.running.delete(container.pod);
    this.#next(container, 20 * SECOND, MINUTE, () => {
      this.evict(pod);
      this.#next(container, 10 * SECOND, 4 * MINUTE, () => {
        this.#report(pod, { phase: "Failed" });
        this.#server.delete(PODS, pod);
      });
    });
  }

  #admit(pod): void {
    const container: Container = { pod, state: "waiting" };
    this.#containers.set(pod.metadata.uid, container);
    this.#next(container, 200, 2500, () => {
      const program = this.#programOf(pod);
      const startedAt = inSeconds(this.#scheduler.now);
      Object.assign(container, { state: "running", program, began: this.#scheduler.elapsed, startedAt });
      for (const listener of this.onStart) listener(pod);
      this.running.add(pod);
      // A container that ends at once is never seen running.
      if (program.duration > 500) this.#reportState(pod, "Running", { running: { startedAt } });
      if (Number.isFinite(program.duration)) this.#exitAfter(container, program);
    });
  }

  #terminate(container: Container, { metadata: { deletionGracePeriodSeconds: grace } }): void {
    if (container.state === "waiting") {
      container.state = "ended";
      this.#next(container, 50, 1000, () => this.#conclude(container.pod, UNKNOWN));
    }
    if (container.state !== "running") return;
    container.state = "stopping";
    const stopped = container.program.stop(this.#scheduler.elapsed - container.began);
    const allowed = Math.max(grace, 2) * SECOND;
    this.#exitAfter(container, stopped.duration < allowed ? stopped : { duration: allowed, exit: KILLED });
  }

  #exitAfter(container: Container, { duration, exit: { log, ...exit } }): void {
    this.#next(container, duration, duration, () => {
      Object.assign(container, { state: "ended", log });
      this.running.delete(container.pod);
      const times = { startedAt: container.startedAt, finishedAt: inSeconds(this.#scheduler.now) };
      const reason = exit.exitCode === 0 ? "Completed" : "Error";
      this.#next(container, 20, 1000, () => this.#conclude(container.pod, { ...exit, ...times, reason }));
    });
  }

  #conclude(pod, terminated): void {
    this.#reportState(pod, terminated.exitCode === 0 ? "Succeeded" : "Failed", { terminated });
    this.#scheduler.within(1, 100, () => {
      if (this.#server.get(PODS, pod.metadata)?.metadata.deletionTimestamp) this.#server.delete(PODS, pod);
    });
  }

  #next(container: Container, low: number, high: number, run: () => void): void {
    if (container.timer) container.timer.run = undefined;
    container.timer = this.#scheduler.within(low, high, run);
  }

  #reportState(pod, phase: string, state): void {
    this.#report(pod, { phase, containerStatuses: [{ name: pod.spec.containers[0].name, state }] });
  }

  #report({ metadata }, status): void {
    const pod = this.#server.get(PODS, metadata);
    if (pod) this.#server.replaceStatus(PODS, { ...pod, status: { ...pod.status, ...status } });
  }
}
