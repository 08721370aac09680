import type { Command } from "./machine/commands.ts";

/** Something started for tests to use: a cluster or a Docker daemon, with the test images in it. */
export interface Service {
  /** Runs a command where the service is reachable, and returns its exit code. */
  exec(command: Command): Promise<number>;
  stop(): Promise<void>;
}

/** A way to give tests real services on one kind of machine. A start that fails leaves nothing running. */
export interface Provider {
  /** Commands get KUBECONFIG, kubectl, helm, LEAT_IMAGE, BUSYBOX_IMAGE and RESTART_API_SERVER. */
  startCluster(): Promise<Service>;
  /** Commands get a working `docker`, the settings for testcontainers, LEAT_IMAGE and BUSYBOX_IMAGE. */
  startDocker(): Promise<Service>;
}
