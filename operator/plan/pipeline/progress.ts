// A Pipeline's status repeats how far its latest run has got. No decision rests on that, so it need not be saved at once.
import type { PipelineStatus } from "../../../crds/schema/pipeline-status.ts";
import { isSameJson } from "../canonical.ts";

const withoutProgress = ({ applied, conditions, ...status }: PipelineStatus): object => ({
  ...status,
  formatVersion: undefined,
  progress: undefined,
  message: undefined,
  applied: applied && { ...applied, message: undefined },
  conditions: conditions?.map((condition) => ({ ...condition, message: undefined })),
});

export const isOnlyProgress = (before: PipelineStatus | undefined, after: PipelineStatus): boolean =>
  before?.phase === "Running" && isSameJson(withoutProgress(before), withoutProgress(after));
