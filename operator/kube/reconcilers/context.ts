import type { Bounds, Restrictions } from "../../plan/definition/restrictions.ts";
import type { Resources } from "../caches/resources.ts";
import type { Api } from "../client/api.ts";
import type { RunnerImage } from "../jobs/manifest.ts";
import type { Workloads } from "../jobs/workloads.ts";
import type { Reporter } from "../monitoring/reporter.ts";

/** What the reconcilers work with. */
export interface Context {
  api: Api;
  resources: Resources;
  workloads: Workloads;
  reporter: Reporter;
  runner: RunnerImage;
  restrictions?: Restrictions;
  now(): number;
}

export const boundsIn = (namespace: string, { restrictions, runner }: Context): Bounds => ({
  restrictions,
  namespace,
  runnerImage: runner.name,
});
