// Keeps a Pipeline within what etcd stores, however many handlers it has and however much they are told.
import type { JsonObject } from "../../../crds/schema/fields.ts";
import type { Pipeline } from "../../../crds/schema/pipeline.ts";
import type { PipelineStatus } from "../../../crds/schema/pipeline-status.ts";
import type { RunSpec } from "../../../crds/schema/run.ts";
import { sizeOf } from "../../../crds/schema/size.ts";
import { shortened } from "../canonical.ts";
import { MAX_OBJECT_BYTES, RESERVE_BYTES } from "../run/budget.ts";

/** Past this, the status is cut although there is room, since it is written whole on every change. */
const COMFORTABLE_BYTES = 256 * 1024;
const SHORT_MESSAGE = 200;
const FEW_TOLD = 20;

/** The request for the run has it all. Should that fail, the params and outputs are read from the event's run again. */
function lean(spec: RunSpec): RunSpec {
  const { trigger } = spec;
  if (!trigger?.event) return spec;
  const { outputs: _, summary, message, ...event } = trigger.event;
  const short = { summary: shortened(summary, SHORT_MESSAGE), message: message && shortened(message, SHORT_MESSAGE) };
  return { ...spec, params: undefined, trigger: { ...trigger, event: { ...event, ...short } } };
}

const withLeanStarts = (status: PipelineStatus): PipelineStatus => ({
  ...status,
  starting: status.starting?.map(({ name, spec }) => ({ name, spec: lean(spec as RunSpec) as JsonObject })),
});

/** A handler then forgets its oldest cool-downs, so it may be told too much, but not too little of a trouble. */
const withFewTold = (status: PipelineStatus): PipelineStatus => ({
  ...status,
  handlers: status.handlers?.map((handler) => ({ ...handler, told: handler.told?.slice(-FEW_TOLD) })),
});

/** The status with as little cut as need be, unless no cut is enough. */
export function withinBudget(status: PipelineStatus, { spec }: Pipeline): PipelineStatus | undefined {
  // A spec has at most 512 KiB, so this fits beside any.
  if (sizeOf(status) <= COMFORTABLE_BYTES) return status;
  const room = MAX_OBJECT_BYTES - RESERVE_BYTES - sizeOf(spec);
  const leaner = withLeanStarts(status);
  return [leaner, withFewTold(leaner)].find((fitted) => sizeOf(fitted) <= room);
}
