// Shell completion. `leat __complete WORD...` answers in Cobra's format, which is also how kubectl asks its plugins.
import { setTimeout as sleep } from "node:timers/promises";
import type { Command } from "commander";
import { flagsAfterCommand } from "./commands/steering.ts";
import type { SiteFlags } from "./steer/site.ts";

const [WITH_FILES, WITHOUT_FILES] = [":0", ":4"];
const PATIENCE_MS = 3000;

const SCRIPTS = {
  bash: `_leat() {
  local words answer line
  read -ra words <<<"\${COMP_LINE:0:COMP_POINT}"
  [[ \${COMP_LINE:COMP_POINT-1:1} == " " ]] && words+=("")
  answer=$(leat __complete "\${words[@]:1}" 2>/dev/null)
  COMPREPLY=()
  while IFS= read -r line; do
    case $line in
      ${WITH_FILES}) compopt -o default 2>/dev/null ;;
      :* | "") ;;
      *) COMPREPLY+=("\${line%%$'\\t'*}") ;;
    esac
  done <<<"$answer"
}
complete -F _leat leat`,
  zsh: `#compdef leat
_leat() {
  local -a lines
  lines=("\${(@f)$(leat __complete "\${(@)words[2,CURRENT]}" 2>/dev/null)}")
  [[ $lines[-1] == ${WITH_FILES} ]] && { _files; return }
  lines=("\${(@)\${(@)\${(@)lines[1,-2]}//:/\\\\:}//$'\\t'/:}")
  _describe leat lines
}
compdef _leat leat`,
  fish: `function __leat_complete
  set -l current (commandline -ct)
  set -l lines (leat __complete (commandline -opc)[2..] "$current" 2>/dev/null)
  if test "$lines[-1]" = ${WITH_FILES}
    __fish_complete_path "$current"
  else
    string match -v -- ':*' $lines
  end
end
complete -c leat -f -a '(__leat_complete)'`,
};

export const scriptFor = (shell: keyof typeof SCRIPTS): string => SCRIPTS[shell];

async function namesOf(what: string, flags: SiteFlags, operands: string[]): Promise<string[]> {
  if (what === "context")
    return (await import("../console/cluster/kubeconfig.ts")).loadKubeConfig(flags).contexts.map(({ name }) => name);
  const [{ findRun, openSite }, { PIPELINES, RUNS }] = await Promise.all([
    import("./steer/site.ts"),
    import("../kube/client/kinds.ts"),
  ]);
  const site = await openSite(flags);
  if (what === "task") return (await findRun(site, operands[0] ?? "")).status?.tasks?.map(({ name }) => name) ?? [];
  if (what === "namespace") return (await site.list(PIPELINES, {})).map(({ metadata }) => metadata.namespace);
  const { namespace } = site;
  const lists = await Promise.all([
    site.list(PIPELINES, { namespace }),
    what === "name" ? site.list(RUNS, { namespace }) : [],
  ]);
  return lists.flat().map(({ metadata }) => metadata.name);
}

/** Each as a word, with what it means after a tab. Nothing, if the word is a file's name. */
async function candidates(program: Command, before: string[], word: string): Promise<string[] | undefined> {
  const [name, ...rest] = flagsAfterCommand(before);
  const command = program.commands.find((one) => one.name() === name);
  if (!command) return program.commands.map((one) => `${one.name()}\t${one.summary()}`);
  const valued = command.options.find(
    ({ required, long, short }) => required && [long, short].includes(rest.at(-1) ?? ""),
  );
  const { operands } = command.parseOptions(valued ? rest.slice(0, -1) : rest);
  if (!valued && word.startsWith("-")) return command.options.map(({ long, description }) => `${long}\t${description}`);
  const { registeredArguments: all } = command;
  const wanted = valued ?? all[operands.length] ?? all.find(({ variadic }) => variadic);
  const what = wanted?.name() ?? "";
  if (wanted?.argChoices) return wanted.argChoices;
  if (["file", "path", "folder", "kubeconfig"].includes(what)) return undefined;
  const isName = valued ? ["namespace", "context"].includes(what) : wanted !== undefined;
  return isName ? namesOf(what, command.opts(), operands) : [];
}

/** A cluster that is slow or says no leaves the shell with no candidates, and no error. */
export async function complete(program: Command, words: string[]): Promise<void> {
  const word = words.at(-1) ?? "";
  const late = sleep(PATIENCE_MS, [], { ref: false });
  const found = await Promise.race([candidates(program, words.slice(0, -1), word).catch(() => []), late]);
  const lines = [...new Set(found)].filter((candidate) => candidate.startsWith(word));
  process.stdout.write(`${[...lines, found ? WITHOUT_FILES : WITH_FILES].join("\n")}\n`, () => process.exit());
}
