// `leat test`: runs given/expect cases against the steps of etl tasks.
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join, normalize } from "node:path";
import type { TestCase } from "../../../crds/schema/pipeline-test.ts";
import { suggest } from "../../../crds/schema/suggest.ts";
import { type Trial, type TrialResult, trySteps } from "../../local/steps-trial.ts";
import type { PipelineDocument } from "../../local/world.ts";
import type { Node } from "../../plan/definition/workflow.ts";
import type { Path } from "../../plan/problem.ts";
import {
  choosePipeline,
  formatProblem,
  hasErrors,
  type Manifests,
  readManifests,
  type TestDocument,
} from "../files/manifests.ts";
import { admittedRun } from "../run/start.ts";
import { type Format, printAs } from "../terminal/output.ts";
import { print } from "../terminal/terminal.ts";
import { EXIT, UsageError } from "../usage.ts";
import { outputDifferences, rowDifferences } from "./differences.ts";

interface Case {
  testCase: TestCase;
  trial: Trial;
}

interface Verdict {
  pipeline: string;
  task: string;
  name: string;
  passed: boolean;
  differences: string[];
}

const MAX_GIVEN_BYTES = 64 * 1024;
const CONCERNS_US = /leat\.dev\/|\bkind\W+(Pipeline|Secret|ConfigMap)/;

/** A folder may hold other tools' YAML too. Zeros are dropped so that UTF-16 is searched like UTF-8. */
function yamlIn(path: string): string[] {
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) return [path];
  return readdirSync(path)
    .filter((name) => /\.ya?ml$/i.test(name))
    .sort()
    .map((name) => join(path, name))
    .filter((file) => statSync(file).isFile() && CONCERNS_US.test(readFileSync(file, "latin1").replaceAll("\0", "")));
}

/** Why the case cannot be run on this task, if it cannot. */
function misfit({ task, given }: TestCase, node: Node | undefined, tasks: string[]): string | undefined {
  if (!node) return `there is no task "${task}"; ${suggest(task, tasks)}`;
  if (!node.task.etl) return `"${task}" is not an etl task, so it has no steps to test`;
  if ((node.task.forEach === undefined) !== (given.item === undefined))
    return "given.item must be set exactly when the task has forEach";
  if (Buffer.byteLength(JSON.stringify(given)) > MAX_GIVEN_BYTES)
    return `given is over ${MAX_GIVEN_BYTES / 1024} KiB; split the case into smaller ones`;
  const named = node.task.etl.with?.map(({ name }) => name) ?? [];
  const stray = Object.keys(given.with ?? {}).find((name) => !named.includes(name));
  if (stray) return `given.with: the task has no source "${stray}"; ${suggest(stray, named)}`;
  const unread = Object.keys(given.outputs ?? {}).find((name) => !node.reads.includes(name));
  if (unread) return `given.outputs: the task's templates do not read "${unread}"; ${suggest(unread, node.reads)}`;
  const lacking = named.find((name) => !given.with?.[name]);
  return lacking && `given.with.${lacking} is missing; a test reads no real source, so give its rows`;
}

function trialOf(testCase: TestCase, document: PipelineDocument, manifests: Manifests): Trial {
  const { given } = testCase;
  const { workflow } = document;
  const node = workflow.nodes.get(testCase.task);
  const fault = misfit(testCase, node, [...workflow.nodes.keys()]);
  if (fault) throw new UsageError(fault);
  const run = admittedRun(document, manifests, { params: given.params }, given.date);
  return { run, workflow, node: node as Node, given };
}

/** The cases that fit their Pipeline. What is wrong with the others is added to the manifests' problems. */
function casesOf({ spec, place }: TestDocument, manifests: Manifests): Case[] {
  function at<T>(path: Path, work: () => T[]): T[] {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      manifests.problems.push(place({ path: ["spec", ...path], message: error.message }));
      return [];
    }
  }
  return at(["pipeline"], () => {
    const document = choosePipeline(manifests, spec.pipeline);
    return spec.cases.flatMap((testCase, index) =>
      at(["cases", index], () => [{ testCase, trial: trialOf(testCase, document, manifests) }]),
    );
  });
}

const leavesSorted = ({ task }: Node): boolean =>
  task.etl?.steps?.findLast((step) => step.sort ?? step.join ?? step.aggregate ?? step.sql)?.sort !== undefined;

function differences({ expect }: TestCase, { node }: Trial, got: TrialResult): string[] {
  if (got.outcome !== "Succeeded" && got.reason !== expect.failure) {
    const instead = expect.failure ? `, not ${expect.failure}` : "";
    return `the task failed with ${got.reason}${instead}: ${got.message}`.split("\n");
  }
  if (got.outcome === "Succeeded" && expect.failure)
    return [`the task succeeded, and was expected to fail with ${expect.failure}`];
  return [
    ...(expect.rows ? rowDifferences(expect.rows, got.rows ?? [], expect.ordered ?? leavesSorted(node)) : []),
    ...(expect.outputs ? outputDifferences(expect.outputs, got.outputs) : []),
  ];
}

export async function test(paths: string[], { output }: { output?: Format }, runner: string): Promise<number> {
  const files = (paths.length > 0 ? paths : ["."]).flatMap(yamlIn);
  const manifests = readManifests([...new Set(files.map(normalize))]);
  // An invalid Pipeline would be reported again by each of its tests, as missing.
  const cases = hasErrors(manifests) ? [] : manifests.tests.flatMap((document) => casesOf(document, manifests));
  print(process.stderr, manifests.problems.map(formatProblem));
  if (hasErrors(manifests)) return EXIT.invalid;
  if (cases.length === 0) throw new UsageError("found no PipelineTest; name its file, and the Pipeline's");

  const verdicts: Verdict[] = [];
  const say = (line: string): void => print(output ? process.stderr : process.stdout, [line]);
  for (const { testCase, trial } of cases) {
    const { pipeline } = trial.run.spec;
    const { task, name } = testCase;
    const log: string[] = [];
    const got = await trySteps(trial, {
      runner,
      documents: manifests.documents,
      parallel: 1,
      onOutput: (_, line) => log.push(line),
    });
    const found = differences(testCase, trial, got);
    verdicts.push({ pipeline, task, name, passed: found.length === 0, differences: found });
    say(`${found.length === 0 ? "✓" : "✗"} ${task}: ${name}`);
    const shown =
      found.length === 0
        ? []
        : [...log.filter((line) => !got.message?.includes(line)).map((line) => `│ ${line}`), ...found];
    for (const line of shown) say(`    ${line}`);
  }
  const failed = verdicts.filter(({ passed }) => !passed).length;
  say(`\n${verdicts.length - failed} of ${verdicts.length} cases passed`);
  if (output) printAs(output, { passed: failed === 0, cases: verdicts });
  return failed > 0 ? EXIT.failed : EXIT.success;
}
