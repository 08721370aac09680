// The commands that fetch what a namespace has stored, and put it back.
import type { Command } from "commander";
import { exiting, onCluster, withExamples } from "./options.ts";

export function defineBackupCommands(program: Command): void {
  const outputs = withExamples(program.command("outputs"), {
    "Count the files that the latest run found": "outputs orders find | jq '.files | length'",
  })
    .summary("print a task's outputs, however large")
    .description("Print a task's outputs as JSON. The run's status has only a summary of large ones.")
    .argument("<name>", "a run, or a Pipeline for its latest run")
    .argument("<task>", "the task")
    .action(exiting(async (name, task, flags) => (await import("../steer/outputs.ts")).outputs(name, task, flags)));
  onCluster(outputs, { orLocal: true });

  const backup = withExamples(program.command("backup"), { "Save a namespace": "backup -n data > data.json" })
    .summary("print a namespace's resources, for restore")
    .description("Print a namespace's Leat resources as they are at one moment, with their statuses and outputs.")
    .action(exiting(async (flags) => (await import("../steer/backup.ts")).backup(flags)));
  onCluster(backup);

  const restore = withExamples(program.command("restore"), {
    "Go on in another cluster": "restore data.json -n data --context new",
  })
    .summary("make a backup's resources anew, and rerun nothing")
    .description("Make a backup's resources in a namespace that lacks them. If it is cut short, run it again.")
    .argument("<file>", "what backup printed, or - for standard input")
    .action(exiting(async (file, flags) => (await import("../steer/backup.ts")).restore(file, flags)));
  onCluster(restore);
}
