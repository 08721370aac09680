import { CLAIMS, CONFIG_MAPS, JOBS, PIPELINES, PODS, RUNS } from "../../../operator/kube/client/kinds.ts";
import type { Scheduler } from "../scheduler.ts";
import { runGarbageCollector, runJobController } from "./controllers.ts";
import { Kubelet, type Program } from "./kubelet.ts";
import { Server } from "./server.ts";

export interface Cluster {
  scheduler: Scheduler;
  server: Server;
  kubelet: Kubelet;
}

export function createCluster(scheduler: Scheduler, programOf: (pod) => Program): Cluster {
  const server = new Server(scheduler);
  runJobController(server, scheduler);
  runGarbageCollector(server, scheduler, [PIPELINES, RUNS, JOBS, PODS, CLAIMS, CONFIG_MAPS]);
  return { scheduler, server, kubelet: new Kubelet(server, scheduler, programOf) };
}
