import { TaskError } from "../../context.ts";

/** For a retry of a load in batches, which goes on after the rows that are committed. */
export function inputChanged(committed: number): TaskError {
  const fault = `an earlier attempt committed ${committed} rows, and this one does not begin with the same`;
  return new TaskError("InputChanged", `${fault}; remove them, and sort the rows or drop batchRows`);
}
