// The resources in the user's files, and everything that is wrong with them.
import * as z from "zod";
import { AssetSpec } from "../../../crds/schema/asset.ts";
import { BackfillSpec } from "../../../crds/schema/backfill.ts";
import { ConnectionSpec } from "../../../crds/schema/connections/connection.ts";
import { PipelineSpec } from "../../../crds/schema/pipeline.ts";
import { PipelineTestSpec } from "../../../crds/schema/pipeline-test.ts";
import { PoolSpec } from "../../../crds/schema/pool.ts";
import { API_VERSION, GROUP, resourceName } from "../../../crds/schema/resource.ts";
import { RunSpec } from "../../../crds/schema/run.ts";
import { nearest, suggest } from "../../../crds/schema/suggest.ts";
import type { DataKind } from "../../local/environment.ts";
import type { PipelineDocument } from "../../local/world.ts";
import { isMap } from "../../plan/canonical.ts";
import { checkConnectionAmong, type Neighbours } from "../../plan/definition/checks/neighbours.ts";
import { checkRange } from "../../plan/definition/checks/spec.ts";
import { compile } from "../../plan/definition/compile.ts";
import { type Lookup, MISSING_BASE } from "../../plan/definition/other-pipelines.ts";
import { salvage } from "../../plan/definition/shape/salvage.ts";
import { checkShape } from "../../plan/definition/shape/shape.ts";
import { describeProblem, type Problem } from "../../plan/problem.ts";
import { Zone } from "../../plan/schedule/zone.ts";
import { print } from "../terminal/terminal.ts";
import { UsageError } from "../usage.ts";
import { neighboursIn } from "./neighbours.ts";
import { type Located, readYaml, type YamlDocument } from "./yaml.ts";

/** A PipelineRun or a Backfill. */
export interface Order<Spec> {
  name?: string;
  annotations?: Record<string, string>;
  spec: Spec;
  /** Places a fault of its spec that shows only beside its Pipeline. */
  locate(message: string): Located;
}

export interface TestDocument {
  spec: PipelineTestSpec;
  /** Places a problem whose path starts at the document. */
  place(problem: Problem): Located;
}

/** Of two documents with one kind and name the later counts, as with `kubectl apply`. */
export interface Manifests {
  pipelines: Map<string, PipelineDocument>;
  pools: Map<string, PoolSpec>;
  connections: Map<string, ConnectionSpec>;
  assets: Map<string, AssetSpec>;
  runs: Order<RunSpec>[];
  backfills: Order<BackfillSpec>[];
  tests: TestDocument[];
  documents: Record<DataKind, Map<string, Record<string, string>>>;
  /** How many of Leat's resources there were, valid or not. */
  count: number;
  problems: Located[];
}

const KINDS = ["Pipeline", "PipelineRun", "Backfill", "Pool", "Connection", "Asset", "PipelineTest"];

const Header = z.looseObject({ apiVersion: z.string(), kind: z.string() });
const strings = z.record(z.string(), z.string()).nullish();
const envelope = (kind: string) =>
  z.strictObject({
    apiVersion: z.enum([API_VERSION]),
    kind: z.enum(KINDS),
    metadata: z.looseObject({
      // These may have a generateName instead.
      name: kind === "PipelineRun" || kind === "Backfill" ? resourceName.optional() : resourceName,
      namespace: z.string().optional(),
      annotations: strings,
    }),
    spec: z.looseObject({}),
    status: z.unknown().optional(),
  });
const DataDocument = z.looseObject({
  metadata: z.looseObject({ name: z.string() }),
  data: strings,
  stringData: strings,
});

/** A document before it has been checked. */
type Written = { kind?: unknown; apiVersion?: unknown; items?: unknown; metadata?: { name?: unknown }; spec?: unknown };

interface Reading {
  into: Manifests;
  lookup: Lookup;
  neighboursOf(namespace?: string): Neighbours;
  /** Whether the files must hold the Pipeline that an instance names. If not, it may be on the cluster. */
  isWhole: boolean;
}

function addData(kind: DataKind, value: unknown, into: Manifests): Problem[] {
  const { value: document, problems } = checkShape(DataDocument, value);
  const data = Object.entries(document?.data ?? {});
  const isEncoded = kind === "Secret";
  for (const [key, text] of isEncoded ? data : []) {
    if (!z.base64().safeParse(text.replaceAll("\n", "")).success)
      problems.push({ path: ["data", key], message: "must be base64; put plain text under stringData" });
  }
  const decoded = Object.fromEntries(
    data.map(([key, text]) => [key, isEncoded ? Buffer.from(text, "base64").toString() : text]),
  );
  if (document) into.documents[kind].set(document.metadata.name, { ...decoded, ...document.stringData });
  return problems;
}

function addPipeline(
  { name, namespace }: { name?: string; namespace?: string },
  written: unknown,
  { into, lookup, neighboursOf, isWhole }: Reading,
): Problem[] {
  const { workflow, problems } = compile(written, { name: name ?? "", lookup, neighbours: neighboursOf(namespace) });
  if (workflow && name) {
    const spec = checkShape(PipelineSpec, written).value as PipelineSpec;
    into.pipelines.set(name, { name, namespace, spec, workflow });
  }
  return problems.map((problem) => {
    if (problem.path[0] !== "instanceOf" || !problem.message.startsWith(MISSING_BASE)) return problem;
    const remedy = isWhole ? "name the file that holds it too" : "name its file too, to have this instance checked";
    const base = (written as PipelineSpec).instanceOf;
    return { ...problem, message: `${MISSING_BASE} "${base}" in these files; ${remedy}`, warning: !isWhole };
  });
}

function addSpec(kind: string, metadata: Metadata, document: YamlDocument, reading: Reading): Problem[] {
  const { into } = reading;
  const { spec: written } = document.value as Written;
  const { name = "" } = metadata;
  const checked = <T extends z.ZodType>(
    schema: T,
    keep: (spec: z.output<T>) => unknown,
    checkMore: (spec: z.output<T>) => Iterable<Problem> = () => [],
  ): Problem[] => {
    const { value, problems, sift } = salvage(schema, written);
    problems.push(...sift([...checkMore(value)]));
    if (problems.every(({ warning }) => warning)) keep(value);
    return problems;
  };
  const order = <Spec>(spec: Spec): Order<Spec> => ({
    name: metadata.name,
    annotations: metadata.annotations ?? undefined,
    spec,
    locate: (message) => located(document, { path: ["spec"], message }),
  });
  switch (kind) {
    case "Pipeline":
      return addPipeline(metadata, written, reading);
    case "PipelineRun":
      return checked(RunSpec, (spec) => into.runs.push(order(spec)));
    case "Backfill":
      return checked(
        BackfillSpec,
        (spec) => into.backfills.push(order(spec)),
        // Whether it ends before it starts may depend on its Pipeline's zone, so each bound is checked by itself.
        ({ start, end }) => [{ start }, { end }].flatMap((bound) => [...checkRange(bound, new Zone())]),
      );
    case "Pool":
      return checked(PoolSpec, (spec) => into.pools.set(name, spec));
    case "Connection":
      return checked(
        ConnectionSpec,
        (spec) => into.connections.set(name, spec),
        (spec) => checkConnectionAmong(spec, reading.neighboursOf(metadata.namespace)),
      );
    case "Asset":
      return checked(AssetSpec, (spec) => into.assets.set(name, spec));
    default:
      return checked(PipelineTestSpec, (spec) =>
        into.tests.push({ spec, place: (problem) => located(document, problem) }),
      );
  }
}

type Metadata = Partial<z.output<ReturnType<typeof envelope>>["metadata"]>;

function addResource(kind: string, document: YamlDocument, reading: Reading): Problem[] {
  reading.into.count++;
  const { spec } = document.value as Written;
  const { value: resource, problems } = salvage(envelope(kind), document.value);
  const meant = nearest(kind, KINDS);
  if (!isMap(spec) || !meant) return problems;
  const inSpec = addSpec(meant, resource.metadata, document, reading);
  return [...problems, ...inSpec.map((problem) => ({ ...problem, path: ["spec", ...problem.path] }))];
}

/** Other tools' resources may share the file, Tekton's Pipelines among them. */
function isOurs({ apiVersion, kind }: Written): boolean {
  if (typeof apiVersion !== "string" || typeof kind !== "string") return false;
  return apiVersion.toLowerCase().startsWith(GROUP.slice(0, 4)) || (KINDS.includes(kind) && !apiVersion.includes("/"));
}

function addDocument(document: YamlDocument, reading: Reading): Problem[] {
  const { value: header, problems } = checkShape(Header, document.value);
  if (!header) return problems;
  const { apiVersion, kind } = header;
  if (apiVersion === "v1" && (kind === "Secret" || kind === "ConfigMap"))
    return addData(kind, document.value, reading.into);
  return isOurs(header) ? [...addResource(kind, document, reading), ...document.changedValues()] : [];
}

/** The document itself, or the items of a List. */
function unpacked(document: YamlDocument): YamlDocument[] {
  const { apiVersion, kind, items } = (document.value ?? {}) as Written;
  const isList = apiVersion === "v1" && kind === "List" && Array.isArray(items);
  return isList ? items.flatMap((_, index) => unpacked(document.at(["items", index]))) : [document];
}

function located({ value, locate }: YamlDocument, problem: Problem): Located {
  return { ...locate(problem.path), message: describeProblem(value, problem), warning: problem.warning };
}

export function readManifests(files: readonly string[], isWhole = true): Manifests {
  const into: Manifests = {
    pipelines: new Map(),
    pools: new Map(),
    connections: new Map(),
    assets: new Map(),
    runs: [],
    backfills: [],
    tests: [],
    documents: { Secret: new Map(), ConfigMap: new Map() },
    count: 0,
    problems: [],
  };
  const read = files.map(readYaml).map(({ documents, faults }) => ({ faults, documents: documents.flatMap(unpacked) }));
  const values = read.flatMap(({ documents }) => documents.map(({ value }) => (value ?? {}) as Written));
  const specs = new Map(
    values.flatMap((value) => (isOurs(value) && value.kind === "Pipeline" ? [[value.metadata?.name, value.spec]] : [])),
  );
  const reading: Reading = { into, isWhole, lookup: (name) => specs.get(name), neighboursOf: neighboursIn(values) };
  for (const { documents, faults } of read) {
    const found = documents.flatMap((document) =>
      addDocument(document, reading).map((problem) => located(document, problem)),
    );
    into.problems.push(...[...faults, ...found].sort((a, b) => a.line - b.line || a.column - b.column));
  }
  return into;
}

export const hasErrors = ({ problems }: Pick<Manifests, "problems">): boolean =>
  problems.some(({ warning }) => !warning);

export function formatProblem({ file, line, column, message, warning }: Located): string {
  return `${file}:${line}:${column}: ${warning ? "warning: " : ""}${message}`;
}

/** For a command that needs valid files. It shows the warnings. */
export function readValidManifests(files: readonly string[]): Manifests {
  const manifests = readManifests(files);
  const lines = manifests.problems.map(formatProblem);
  if (hasErrors(manifests)) throw new UsageError(lines.join("\n"));
  print(process.stderr, lines);
  return manifests;
}

export function choosePipeline({ pipelines }: Manifests, name: string | undefined): PipelineDocument {
  const names = [...pipelines.keys()];
  const chosen = pipelines.get(name ?? names[0] ?? "");
  if (chosen) return chosen;
  const remedy = name && names.length > 0 ? suggest(name, names) : "name the file that does";
  throw new UsageError(`the files hold no Pipeline${name ? ` named "${name}"` : ""}; ${remedy}`);
}
