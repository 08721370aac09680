import { isOfLaterFormat, laterFormatMessage } from "../../../crds/schema/format-version.ts";
import { TaskError } from "../../context.ts";

/** In a table of loads, the entry whose text is the format of that table's other entries. With none, it is 1. */
export const FORMAT_ENTRY = "format";

/** For a sink's record of its loads, before anything is written. */
export function refuseLaterFormat(what: string, record: { formatVersion?: number } | undefined): void {
  if (isOfLaterFormat(record))
    throw new TaskError("UnwritableSink", laterFormatMessage(what, record), { errorClass: "Permanent" });
}
