// The flags of `leat run`, and the values written in them.
import type { Target } from "../../../crds/schema/action.ts";
import type { Json, JsonObject } from "../../../crds/schema/fields.ts";
import { parseRanges } from "../../../crds/schema/ranges.ts";
import { parseExactly } from "../../../runner/contract.ts";
import { paramFromText } from "../../plan/definition/params.ts";
import type { Workflow } from "../../plan/definition/workflow.ts";
import type { Format } from "../terminal/output.ts";
import { UsageError } from "../usage.ts";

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

function pairOf(flag: string, form: string, written: string): [name: string, text: string] {
  const [, name, text] = /^([^=]+)=(.*)$/s.exec(written) ?? [];
  if (name === undefined || text === undefined) throw new UsageError(`${flag} takes ${form}, not "${written}"`);
  return [name, text];
}

/** The values of `--param`, laid over those of a document. */
export function paramsOf(
  { param }: Pick<RunFlags, "param">,
  { spec }: Workflow,
  written?: JsonObject,
): JsonObject | undefined {
  if (!param) return written;
  const given = param.map((one) => {
    const [name, text] = pairOf("--param", "NAME=VALUE", one);
    const declared = spec.params?.find((other) => other.name === name);
    return [name, paramFromText(declared, text)];
  });
  return { ...written, ...Object.fromEntries(given) };
}

export function jsonOrText(text: string): Json {
  try {
    return parseExactly(text) as Json;
  } catch {
    return text;
  }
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

/** `TASK`, or `TASK:0,2-4` for some of its items. */
export function targetOf(flag: string, written: string): Target {
  const [, task, ranges] = /^([^:]+)(?::(\d{1,4}(?:-\d{1,4})?(?:,\d{1,4}(?:-\d{1,4})?)*))?$/.exec(written) ?? [];
  const items = ranges?.split(",").map(parseRanges);
  if (task === undefined || items?.some(({ length }) => length === 0))
    throw new UsageError(`${flag} takes TASK, or TASK:0,2-4 for the items at those positions, not "${written}"`);
  return { task, items: items?.flat() };
}
