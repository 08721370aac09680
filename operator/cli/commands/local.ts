// The commands that need no cluster. Each is imported when it is used, so that help is instant.
import { fileURLToPath } from "node:url";
import { type Command, Option } from "commander";
import { dateOption, exiting, outputOption, paramOption, repeated, withExamples } from "./options.ts";

const pipelineOption = (): Option => new Option("--pipeline <name>", "which Pipeline (default: the first)");

function defineRun(program: Command, runner: string): void {
  withExamples(program.command("run"), {
    "Run for one day, with a param": `run pipeline.yaml --param 'origins=["JFK"]' --date 2026-01-31`,
    "Go on from the task that failed": "run pipeline.yaml --resume",
    "Try one task by itself": `run pipeline.yaml --task load --outputs 'find={"file": "a.csv"}'`,
  })
    .summary("run a Pipeline once, here")
    .description("Run a Pipeline once, or a Backfill, here, with the current directory as the workspace.")
    .argument(
      "<file...>",
      "files that hold the Pipeline, and the other resources, Secrets and ConfigMaps that it needs",
    )
    .addOption(paramOption())
    .addOption(dateOption())
    .option("--full-refresh", "make incremental tasks load everything again")
    .addOption(pipelineOption())
    .option("--parallel <count>", "how many tasks may run at once", "8")
    .option("--approve <task>", "approve this task when it asks", repeated)
    .option("--resume", "go on with the last run, or that of --date: run again what failed or was cut short")
    .option(
      "--clear <task>",
      "go on with the last run, and run this task or group again; TASK:0,2-4 picks items",
      repeated,
    )
    .option("--no-downstream", "with --resume or --clear, leave alone the later tasks that have run")
    .option("--mark-succeeded <task>", "go on with the last run as if this task had succeeded", repeated)
    .option("--run <name>", "go on with this run rather than the last")
    .option("--task <name>", "run only this task")
    .option("--item <value>", "with --task, the one item to run it for, as JSON or text")
    .option(
      "--outputs <task=json>",
      "what an upstream task of --task, or a task marked as succeeded, hands on",
      repeated,
    )
    .addOption(outputOption("the final PipelineRun or Backfill"))
    .action(exiting(async (files, flags) => (await import("../run/run.ts")).run(files, flags, runner)));
}

export function defineLocalCommands(program: Command, dist: URL): void {
  const runner = fileURLToPath(new URL("runner.js", dist));
  withExamples(program.command("init"), {
    "Start in a new folder": "init orders && cd orders && leat run pipeline.yaml",
  })
    .summary("write a starter pipeline")
    .description("Write a starter pipeline, with a test and the schema for editors. It overwrites nothing.")
    .argument("[folder]", "where, and the Pipeline's name", ".")
    .action(async (folder) => (await import("../author/init.ts")).init(folder, new URL("..", dist)));

  defineRun(program, runner);

  withExamples(program.command("validate"), {
    "Check files against each other": "validate pipelines/*.yaml",
    "Check what Kustomize builds": "validate - < <(kubectl kustomize overlays/prod)",
  })
    .summary("report every problem in the files")
    .description("Report every problem in the files, each with its place and a remedy, without running anything.")
    .argument("<file...>", "manifests; - reads standard input")
    .addOption(outputOption("the problems"))
    .action(exiting(async (files, flags) => (await import("../author/validate.ts")).validate(files, flags)));

  withExamples(program.command("test"), { "Run the cases in this folder": "test" })
    .summary("run given/expect cases against etl steps")
    .description("Run given/expect cases against the steps of etl tasks, touching no source or sink.")
    .argument("[path...]", "files or folders that hold Pipelines and their PipelineTests (default: this folder)")
    .addOption(outputOption("each case's verdict"))
    .action(exiting(async (paths, flags) => (await import("../author/test.ts")).test(paths, flags, runner)));

  withExamples(program.command("next"), {
    "See a change of the clocks": "next pipeline.yaml --from 2026-03-28 --count 3",
  })
    .summary("list a schedule's next intervals")
    .description("List the intervals of a Pipeline's schedule. Each one's run starts at its end.")
    .argument("<file...>", "files that hold the Pipeline")
    .option("--from <time>", "the first interval starts at or after this day or moment (default: now)")
    .option("--count <count>", "how many intervals", "5")
    .addOption(pipelineOption())
    .addOption(outputOption("the intervals, in UTC,"))
    .action(async (files, flags) => console.log((await import("../author/next.ts")).next(files, flags)));

  withExamples(program.command("graph"), { "Draw it for a README": "graph pipeline.yaml -o svg > graph.svg" })
    .summary("draw a Pipeline's graph")
    .description("Show a Pipeline's tasks, groups and dependencies.")
    .argument("<file...>", "files that hold the Pipeline")
    .addOption(pipelineOption())
    .addOption(
      new Option("-o, --output <format>", "how to draw it").choices(["text", "mermaid", "svg"]).default("text"),
    )
    .action(async (files, flags) => console.log(await (await import("../author/graph.ts")).graph(files, flags)));
}
