// Gets a decision for each approval of a local run: from `--approve`, or else from the person at the terminal.
import { createInterface, type Interface } from "node:readline";
import type { Action } from "../../../crds/schema/action.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import type { Progress } from "../../../crds/schema/run-status.ts";
import { suggest } from "../../../crds/schema/suggest.ts";
import { whoAsks } from "../../local/runs.ts";
import type { Given } from "../../local/world.ts";
import { awaitsApproval } from "../../plan/run/tasks/waits.ts";
import { UsageError } from "../usage.ts";
import type { ProgressView } from "./progress.ts";

interface Question {
  key: string;
  run: string;
  task: string;
  index?: number;
  message?: string;
}

function questionsOf({ metadata: { name: run }, status }: PipelineRun): Question[] {
  return (status?.tasks ?? []).flatMap((task) => {
    const units: (Progress & { index?: number })[] = task.items ? (task.items.details ?? []) : [task];
    return units
      .filter(awaitsApproval)
      .map(({ index, message }) => ({ key: `${run}/${task.name}/${index}`, run, task: task.name, index, message }));
  });
}

export function checkApproved(tasks: readonly string[], { pipelines }: Given): void {
  const known = [...pipelines.values()]
    .flatMap(({ workflow }) => [...workflow.nodes.values(), ...workflow.handlers.values()])
    .flatMap(({ name, task }) => (task.approval ? name : []));
  const stray = tasks.find((task) => !known.includes(task));
  if (stray !== undefined) throw new UsageError(`--approve: there is no approval "${stray}"; ${suggest(stray, known)}`);
}

export class Approvals {
  readonly #approved: readonly string[];
  readonly #view: ProgressView;
  readonly #act: (run: string, action: Action) => void;
  readonly #wake: () => void;
  /** The questions that nobody can be asked, once that has been said. */
  readonly #announced = new Set<string>();
  #canAsk = process.stdin.isTTY === true;
  #input: Interface | undefined;
  #asked: Question | undefined;

  constructor(
    approved: readonly string[],
    view: ProgressView,
    session: { act(run: string, action: Action): void; wake(): void },
  ) {
    this.#approved = approved;
    this.#view = view;
    this.#act = session.act;
    this.#wake = session.wake;
  }

  /** Tells whether a decision has been made, or a person is being asked for one. */
  attend(runs: readonly PipelineRun[]): boolean {
    const questions = runs.flatMap(questionsOf);
    const granted = questions.find(({ task }) => this.#approved.includes(task));
    if (granted) {
      this.#act(granted.run, { approve: { task: granted.task }, by: whoAsks() });
      return true;
    }
    if (!questions.some(({ key }) => key === this.#asked?.key)) this.#asked = undefined;
    const [first] = questions;
    if (this.#canAsk && first && !this.#asked) this.#ask(first);
    for (const { run, task } of this.#canAsk ? [] : questions) {
      if (this.#announced.has(`${run}/${task}`)) continue;
      this.#announced.add(`${run}/${task}`);
      this.#view.note(`${task} needs an approval, and there is no terminal to ask at; pass --approve ${task}`);
    }
    return this.#asked !== undefined;
  }

  close(): void {
    this.#input?.close();
  }

  #ask(question: Question): void {
    this.#asked = question;
    this.#view.question(question, `${question.message}; approve? [y/n]`);
    // The terminal keeps its own line editing, and Ctrl-C stays a signal.
    this.#input ??= createInterface({ input: process.stdin, terminal: false })
      .on("line", (line) => this.#answer(line.trim().toLowerCase()))
      .on("close", () => {
        [this.#canAsk, this.#asked] = [false, undefined];
        this.#wake();
      });
  }

  #answer(answer: string): void {
    const question = this.#asked;
    if (!question) return;
    if (!["y", "yes", "n", "no"].includes(answer)) {
      this.#ask(question);
      return;
    }
    const { run, task, index } = question;
    const target = { task, items: index === undefined ? undefined : [index] };
    this.#asked = undefined;
    this.#act(run, { [answer.startsWith("y") ? "approve" : "reject"]: target, by: whoAsks() });
  }
}
