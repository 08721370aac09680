// `leat validate`.
import type { Backfill } from "../../../crds/schema/backfill.ts";
import type { Pipeline } from "../../../crds/schema/pipeline.ts";
import { created } from "../../local/world.ts";
import { planBackfill } from "../../plan/backfill.ts";
import { resolveParams } from "../../plan/definition/params.ts";
import { NOWHERE, type World } from "../../plan/world.ts";
import { formatProblem, hasErrors, type Manifests, readManifests } from "../files/manifests.ts";
import type { Located } from "../files/yaml.ts";
import { type Format, printAs } from "../terminal/output.ts";
import { print } from "../terminal/terminal.ts";
import { EXIT, UsageError } from "../usage.ts";

/** The runs and Backfills that their Pipeline, where the files hold it, would refuse. */
function* refusals({ pipelines, runs, backfills }: Manifests): Iterable<Located> {
  for (const { spec, locate } of runs) {
    const workflow = pipelines.get(spec.pipeline)?.workflow;
    const params = workflow && !spec.markSucceeded ? resolveParams(workflow.spec.params, spec.params) : undefined;
    if (params?.kind === "invalid") yield locate(params.message);
  }
  const world: World = {
    ...NOWHERE,
    pipeline(name) {
      const document = pipelines.get(name);
      return document && created<Pipeline>("Pipeline", document, document.spec);
    },
  };
  for (const { name = "", spec, locate } of backfills) {
    const { phase, message = "" } = planBackfill(
      created<Backfill>("Backfill", { name }, spec),
      world,
      Date.now(),
    ).status;
    if (phase === "Failed") yield locate(message);
  }
}

const withSeverity = ({ warning, ...problem }: Located): object => ({
  ...problem,
  severity: warning ? "Warning" : "Error",
});

export function validate(files: string[], { output }: { output?: Format }): number {
  const manifests = readManifests(files, false);
  const { count } = manifests;
  const problems = [...manifests.problems, ...refusals(manifests)];
  const isValid = !hasErrors({ problems });
  if (isValid && count === 0)
    throw new UsageError(`${files.join(", ")}: found no Pipeline or other resource of Leat's`);
  if (output) {
    printAs(output, { valid: isValid, problems: problems.map(withSeverity) });
  } else {
    print(process.stderr, problems.map(formatProblem));
    if (isValid) console.log(`${count} ${count === 1 ? "resource is" : "resources are"} valid`);
  }
  return isValid ? EXIT.success : EXIT.invalid;
}
