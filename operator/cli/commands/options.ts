// What the definitions of several commands share.
import { type Command, InvalidArgumentError, Option } from "commander";
import { PROGRAM } from "../usage.ts";

export const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export const outputOption = (what: string): Option =>
  new Option("-o, --output <format>", `print only ${what} on standard output`).choices(["json", "yaml"]);

export const paramOption = (): Option =>
  new Option("-p, --param <name=value>", "set a param; a list or an object is written as JSON").argParser(repeated);

export const dateOption = (): Option =>
  new Option("--date <day>", "process the interval of this day or moment, such as 2026-01-31 or 2026-01-31T06:00");

export function matching(pattern: RegExp, remedy: string): (text: string) => string {
  return (text) => {
    if (!pattern.test(text)) throw new InvalidArgumentError(remedy);
    return text;
  };
}

/** Each example is what it does, and the words after the program's name. */
export function withExamples(command: Command, examples: Record<string, string>): Command {
  const entries = Object.entries(examples).map(([what, words]) => `  # ${what}\n  ${PROGRAM} ${words}`);
  return command.addHelpText("after", `\nExamples:\n${entries.join("\n\n")}`);
}

/** Makes an action of a function that gives the exit code. */
export function exiting<Given extends unknown[]>(action: (...given: Given) => Promise<number>) {
  return async (...given: Given): Promise<void> => {
    process.exitCode = await action(...given);
  };
}

export function onCluster(command: Command, { orLocal = false } = {}): Command {
  const namespace = matching(/^[a-z0-9]([-a-z0-9]*[a-z0-9])?$/, "Give a name such as data-prod.");
  command
    .optionsGroup("Where:")
    .option("-n, --namespace <name>", "the namespace (default: the context's)", namespace)
    .option("--context <name>", "the kubeconfig's context (default: its current one)")
    .option("--kubeconfig <file>", "the kubeconfig (default: $KUBECONFIG, or ~/.kube/config)");
  const local = new Option("--local", "the runs of leat run in this folder, with no cluster");
  if (orLocal) command.addOption(local.conflicts(["namespace", "context", "kubeconfig"]));
  return command;
}
