// `leat outputs`.
import { suggest } from "../../../crds/schema/suggest.ts";
import { withOutputs } from "../../console/outputs.ts";
import { SiteError } from "../../console/site-error.ts";
import { taskOf } from "../../plan/runs.ts";
import { withoutControls } from "../terminal/terminal.ts";
import { EXIT, UsageError } from "../usage.ts";
import { findRun, openSite, type SiteFlags } from "./site.ts";

export async function outputs(name: string, task: string, flags: SiteFlags): Promise<number> {
  const site = await openSite(flags);
  const run = await withOutputs(site, await findRun(site, name), [task]);
  const status = taskOf(run, task);
  const names = run.status?.tasks?.map((one) => one.name) ?? [];
  if (!status) throw new UsageError(`${run.metadata.name} has no task "${task}"; ${suggest(task, names)}`);
  if (status.storedOutputs)
    throw new SiteError(`the stored outputs of ${task} are missing, damaged or of a later Leat; clear the task`, 502);
  console.log(withoutControls(JSON.stringify(status.outputs ?? null, null, 2)));
  return EXIT.success;
}
