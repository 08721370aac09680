// The flags of `leat run`.
import type { Json } from "../../../crds/schema/fields.ts";
import type { Format } from "../terminal/output.ts";
import { UsageError } from "../usage.ts";
import { jsonOrText, pairOf } from "../values.ts";

export interface RunFlags {
  param?: string[];
  date?: string;
  fullRefresh?: boolean;
  pipeline?: string;
  parallel: string;
  approve?: string[];
  run?: string;
  resume?: boolean;
  clear?: string[];
  downstream: boolean;
  markSucceeded?: string[];
  task?: string;
  item?: string;
  outputs?: string[];
  output?: Format;
}

export const goesOn = ({ run, resume, clear, markSucceeded }: RunFlags): boolean =>
  (run ?? resume ?? clear ?? markSucceeded) !== undefined;

/** No flag is taken and then ignored. */
export function checkFlags(flags: RunFlags): void {
  const { param, fullRefresh, task, item, outputs, markSucceeded, downstream, resume, clear } = flags;
  const earlier = "--run, --resume, --clear and --mark-succeeded go on with an earlier run";
  const faults: [boolean, string][] = [
    [goesOn(flags) && task !== undefined, `${earlier}, and --task runs a task outside any; choose one`],
    [goesOn(flags) && !!(param ?? fullRefresh), `${earlier}, whose params and --full-refresh stay as they were`],
    [flags.run !== undefined && flags.date !== undefined, "--run and --date each choose a run; give one"],
    [item !== undefined && task === undefined, "--item needs --task; to run one item again, use --clear TASK:POSITION"],
    [!!outputs && task === undefined && !markSucceeded, "--outputs needs --task or --mark-succeeded"],
    [!downstream && !resume && !clear, "--no-downstream needs --resume or --clear"],
  ];
  for (const [holds, message] of faults) if (holds) throw new UsageError(message);
}

export const itemOf = ({ item }: RunFlags): Json | undefined => (item === undefined ? undefined : jsonOrText(item));

/** By task: an object, or for a mapped task a list of them. */
export function outputsOf({ outputs = [] }: Pick<RunFlags, "outputs">): Map<string, Json> {
  const form = `TASK=JSON, such as 'find={"rows": 3}'`;
  return new Map(
    outputs.map((written) => {
      const [task, text] = pairOf("--outputs", form, written);
      const value = jsonOrText(text);
      if (typeof value !== "object" || value === null)
        throw new UsageError(`--outputs takes ${form}, not "${written}"`);
      return [task, value];
    }),
  );
}
