#!/usr/bin/env node
// The `leat` command.
import nodeModule from "node:module";
import { inspect } from "node:util";
import { Argument, Command, CommanderError } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { SiteError } from "../console/site-error.ts";
import { StateError } from "../local/state-error.ts";
import { defineBackupCommands } from "./commands/backup.ts";
import { defineLocalCommands } from "./commands/local.ts";
import { withExamples } from "./commands/options.ts";
import { defineSteeringCommands, flagsAfterCommand } from "./commands/steering.ts";
import { print } from "./terminal/terminal.ts";
import { EXIT, PROGRAM, STARTED_AS, UsageError } from "./usage.ts";

// Much of a short command's time goes into compiling its code. Node 20 has no such cache.
nodeModule.enableCompileCache?.();

const program = new Command(PROGRAM)
  .description("Data pipelines, on your machine and on Kubernetes.")
  .version(manifest.version)
  .showHelpAfterError("(--help shows the flags, and examples)")
  .exitOverride();

defineLocalCommands(program.commandsGroup("On your files:"), new URL(".", import.meta.url));
defineSteeringCommands(program.commandsGroup("On a cluster:"), new URL("page/", import.meta.url));
defineBackupCommands(program);
withExamples(program.commandsGroup("Other:").helpCommand(true).command("completion"), {
  "In ~/.bashrc, and likewise in ~/.zshrc": "completion bash > ~/.leat.bash && echo 'source ~/.leat.bash' >> ~/.bashrc",
  "For fish": "completion fish > ~/.config/fish/completions/leat.fish",
})
  .summary("print a shell's completion script")
  .description("Print the script with which a shell completes commands, flags and names. kubectl leat needs none.")
  .addArgument(new Argument("<shell>").choices(["bash", "zsh", "fish"]))
  .action(async (shell) => console.log((await import("./completion.ts")).scriptFor(shell)));

// A reader that has seen enough, such as `head`, must not end a run halfway.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});

const words = [...(STARTED_AS.startsWith("kubectl_complete") ? ["__complete"] : []), ...process.argv.slice(2)];
try {
  if (words[0] === "__complete") await (await import("./completion.ts")).complete(program, words.slice(1));
  else await program.parseAsync(flagsAfterCommand(words), { from: "user" });
} catch (error) {
  if (error instanceof CommanderError) process.exit(error.exitCode === 0 ? EXIT.success : EXIT.invalid);
  const isMistake = error instanceof SiteError && [400, 404].includes(error.status);
  const isInvalid = isMistake || error instanceof UsageError || error instanceof StateError;
  const isExpected = isInvalid || error instanceof SiteError || (error as NodeJS.ErrnoException).syscall !== undefined;
  print(process.stderr, [isExpected ? (error as Error).message : inspect(error)]);
  process.exit(isInvalid ? EXIT.invalid : EXIT.failed);
}
