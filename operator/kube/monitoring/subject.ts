import type { Controller } from "../caches/readers.ts";
import type { Resources } from "../caches/resources.ts";

/** The fields by which a log line about a pass is found, named as in every other line. */
export function subjectOf(controller: Controller, key: string, caches: Pick<Resources, "runs" | "backfills">): object {
  if (controller === "limits") return {};
  const [namespace, name] = key.split("/");
  const stores = { run: caches.runs, backfill: caches.backfills };
  const owned = controller === "run" || controller === "backfill" ? stores[controller].get(key) : undefined;
  return { namespace, pipeline: owned?.spec.pipeline, [controller]: name };
}
