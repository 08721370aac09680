import type { ErrorClass } from "../crds/schema/assignment.ts";

/** The same attempt would fail again until the task is changed. */
const PERMANENT = [
  "InvalidCursor",
  "InvalidOutputs",
  "InvalidResult",
  "InvalidSink",
  "InvalidSource",
  "InvalidStep",
  "MissingSalt",
  "NoUpstreamRows",
  "OutputsTooLarge",
  "SharedSink",
  "SinkExists",
  "StartError",
  "StatementFailed",
  "UnknownColumn",
  "UnknownFormat",
  "UnknownSource",
  "UnsupportedPath",
];

/** The same attempt would fail again until the rows are changed. */
const BAD_DATA = [
  "AmbiguousWatermark",
  "CheckFailed",
  "ConstraintViolated",
  "InputChanged",
  "MalformedRow",
  "NullKey",
  "SchemaDrift",
  "SourceTooLarge",
  "StepFailed",
  "UnreadableSource",
];

/** The class of a failure that states none. */
export function classOfReason(reason = ""): ErrorClass {
  if (PERMANENT.includes(reason)) return "Permanent";
  return BAD_DATA.includes(reason) ? "BadData" : "Transient";
}
