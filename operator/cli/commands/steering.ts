// The commands that watch and steer runs, with kubectl's habits.
import { type Command, Option } from "commander";
import { DURATION } from "../../../crds/schema/duration.ts";
import { dateOption, exiting, matching, onCluster, outputOption, paramOption, withExamples } from "./options.ts";

const orders = () => import("../steer/orders.ts");
const RUN = "a run, or a Pipeline for its latest run";

function waitable(command: Command, what: string): Command {
  return command
    .option("--wait", `show progress until the ${what} has ended, and exit with 1 unless it went as asked`)
    .option(
      "--timeout <duration>",
      "as --wait, but give up after this long",
      matching(DURATION, "Give one such as 30m."),
    )
    .addOption(outputOption(`the ${what}`));
}

const commentOption = (): Option => new Option("-m, --comment <text>", "why, for the run's record");

function defineWatching(program: Command, page: URL): void {
  const status = withExamples(program.command("status"), {
    "See what needs you, in every namespace": "status -A",
    "See why the latest run of orders failed": "status orders",
    "Follow a run to its end": "status orders-20260131t0600 --watch",
  })
    .summary("list Pipelines, or show a run as a tree")
    .description(
      "List the Pipelines, failures first, or show a run: its tasks, why each is not running, and what to do.",
    )
    .argument("[name]", `${RUN}, or a Backfill`)
    .option("-A, --all-namespaces", "list the Pipelines of every namespace")
    .option("-w, --watch", "go on showing changes; for a run until it ends, and exit with 1 unless it succeeded")
    .addOption(outputOption("the Pipelines, the run or the Backfill"))
    .action(exiting(async (name, flags) => (await import("../steer/status.ts")).status(name, flags)));
  onCluster(status, { orLocal: true });

  const logs = withExamples(program.command("logs"), {
    "Follow every task of the latest run": "logs orders -f",
    "Read an earlier attempt of one item": "logs orders load:7 --attempt 1",
  })
    .summary("print the logs of a run's tasks")
    .description("Print the logs of a run's tasks, from their Pods or, once those are gone, from the saved copies.")
    .argument("<name>", RUN)
    .argument("[task]", "one task, or TASK:0,2-4 for some of its items (default: all)")
    .option("-f, --follow", "go on, through retries, until the task or the run has ended")
    .option("--attempt <number>", "that attempt rather than the latest")
    .addOption(new Option("-p, --previous", "the attempt before the latest").conflicts(["attempt", "follow"]))
    .option("--tail <lines>", "begin with only this many lines of each log")
    .action(exiting(async (name, task, flags) => (await import("../steer/logs.ts")).logs(name, task, flags)));
  onCluster(logs, { orLocal: true });

  const ui = withExamples(program.command("ui"), {
    "See a cluster, with your own rights": "ui --context prod",
    "See and start local runs": "ui pipeline.yaml",
  })
    .summary("serve the web page")
    .description("Serve the web page on this machine, for a cluster or for local runs.")
    .argument("[file...]", "as --local, and these files are what the page runs")
    .option("--port <number>", "the port, on 127.0.0.1; 0 takes any (default: 8585, or else any)")
    .option("--no-open", "do not open a browser")
    .action(async (files, flags) => (await import("../steer/ui.ts")).ui(files, flags, page));
  onCluster(ui, { orLocal: true });
}

function defineStarting(program: Command): void {
  const trigger = withExamples(program.command("trigger"), {
    "In CI: run it, and fail if it does": "trigger orders -p region=eu --timeout 30m",
    "Run one day again": "trigger orders --date 2026-01-31",
  })
    .summary("start a run")
    .description("Start a run of a Pipeline.")
    .argument("<name>", "a Pipeline, or a run whose params and interval the new one takes")
    .addOption(paramOption())
    .addOption(dateOption())
    .option("--full-refresh", "make incremental tasks load everything again")
    .action(exiting(async (name, flags) => (await orders()).trigger(name, flags)));
  onCluster(waitable(trigger, "run"));

  const backfill = withExamples(program.command("backfill"), {
    "See what January lacks": "backfill orders --start 2026-01-01 --end 2026-01-31 --dry-run",
    "Run it, with the days that failed": "backfill orders --start 2026-01-01 --end 2026-01-31 --rerun Failed",
  })
    .summary("run a range of intervals")
    .description("Run a scheduled Pipeline for each interval of a range.")
    .argument("<pipeline>", "a Pipeline whose schedule has cron or every")
    .requiredOption("--start <day>", "the first interval starts at or after this day or moment, in the Pipeline's zone")
    .requiredOption("--end <day>", "the last one starts on this day, or at or before this moment")
    .addOption(paramOption())
    .addOption(
      new Option("--rerun <which>", "intervals to run although they have had a run").choices(["None", "Failed", "All"]),
    )
    .option("--max-active-runs <count>", "how many runs at once (default: 1)")
    .option("--newest-first", "begin at the end of the range")
    .option("--mark-succeeded", "record each interval as succeeded, and run no task")
    .addOption(new Option("--dry-run", "list what would run, and create nothing").conflicts(["wait", "timeout"]))
    .action(exiting(async (name, flags) => (await orders()).backfill(name, flags)));
  onCluster(waitable(backfill, "Backfill"));
}

function defineActions(program: Command): void {
  const clear = withExamples(program.command("clear"), {
    "Run what failed in the latest run again": "clear orders --wait",
    "Run a task again under the Pipeline as it is now": "clear orders load --latest-definition",
    "Go on as if a task had succeeded": `clear orders count --mark-succeeded --outputs '{"rows": 7}'`,
  })
    .summary("run failed or chosen tasks again")
    .description("Run tasks of a run again, and what follows them. Their earlier attempts stay on record.")
    .argument("<name>", `${RUN}, or a Backfill for its failed intervals`)
    .argument("[task...]", "tasks or groups, or TASK:0,2-4 for some items (default: all that failed)")
    .option("--no-downstream", "leave alone the later tasks that have run")
    .option("--latest-definition", "go on with the Pipeline's current definition, not the run's copy")
    .addOption(
      new Option("--mark-succeeded", "end the tasks as succeeded rather than run them").conflicts([
        "latestDefinition",
        "downstream",
      ]),
    )
    .option("--outputs <json>", "with --mark-succeeded, what they hand on")
    .addOption(commentOption())
    .action(exiting(async (name, tasks, flags) => (await orders()).clear(name, tasks, flags)));
  onCluster(waitable(clear, "run"));

  const approve = withExamples(program.command("approve"), {
    "Say no, and why": "approve orders publish --reject -m 'totals are off'",
  })
    .summary("approve or reject a waiting task")
    .description("Decide an approval that a run waits for.")
    .argument("<name>", RUN)
    .argument("[task]", "the approval, or TASK:0,2-4 for some items (default: the one that waits)")
    .option("--reject", "fail it instead")
    .addOption(commentOption())
    .action(exiting(async (name, task, flags) => (await orders()).approve(name, task, flags)));
  onCluster(waitable(approve, "run"), { orLocal: true });

  const cancel = withExamples(program.command("cancel"), { "Stop it, and wait until it has": "cancel orders --wait" })
    .summary("stop a run or a Backfill")
    .description("Stop a run or a Backfill. Tasks under finally still run.")
    .argument("<name>", "a run, a Backfill, or a Pipeline that has one active run")
    .option("--cancel-finally", "stop the tasks under finally too")
    .action(exiting(async (name, flags) => (await orders()).cancel(name, flags)));
  onCluster(waitable(cancel, "run or Backfill"), { orLocal: true });

  for (const [verb, summary, description] of [
    [
      "pause",
      "stop a Pipeline from starting runs",
      "Set spec.paused. Runs under way, and those that you trigger, go on.",
    ],
    [
      "resume",
      "let a paused Pipeline start runs",
      "Remove spec.paused. The schedule's catchup says what is made up for.",
    ],
  ] as const) {
    const command = withExamples(program.command(verb), { "Two at once": `${verb} orders invoices` })
      .summary(summary)
      .description(description)
      .argument("<pipeline...>", "the Pipelines")
      .addOption(outputOption("the Pipelines"))
      .action(exiting(async (names, flags) => (await orders()).setPaused(names, verb === "pause", flags)));
    onCluster(command);
  }
}

export function defineSteeringCommands(program: Command, page: URL): void {
  defineWatching(program, page);
  defineStarting(program);
  defineActions(program);
}

/** kubectl takes `-n data status` as well as `status -n data`, and aliases rely on it. */
export function flagsAfterCommand(words: readonly string[]): string[] {
  let count = 0;
  for (let flag = words[0]; flag && /^(-n|--(namespace|context|kubeconfig)\b)/.test(flag); flag = words[count])
    count += /^(-n|--\w+)$/.test(flag) ? 2 : 1;
  return [...words.slice(count, count + 1), ...words.slice(0, count), ...words.slice(count + 1)];
}
