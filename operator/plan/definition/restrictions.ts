// What an admin lets tasks use. A Pipeline is held to it as far as it is literal, and every attempt once it is rendered.
import * as z from "zod";
import type { PodSettings } from "../../../crds/schema/pod.ts";
import type { Problem } from "../problem.ts";
import type { Launch } from "../run/pass.ts";
import type { Compiled } from "./compile.ts";
import { type Node, needsPod } from "./workflow.ts";

export const NOT_ALLOWED = "NotAllowed";

const IMAGE_PATTERN = /^[^*\s]+([/:]\*)?$/;
const ACCOUNT_PATTERN = /^([-a-z0-9]+\/)?[-a-z0-9.]+$|^[-a-z0-9]+\/\*$/;

/** A list that is absent allows everything, and an empty one nothing. */
export const Restrictions = z.strictObject({
  images: z.array(z.string().regex(IMAGE_PATTERN, "must be an image, or end in /* or :*")).optional(),
  serviceAccounts: z.array(z.string().regex(ACCOUNT_PATTERN, "must be NAME, NAMESPACE/NAME or NAMESPACE/*")).optional(),
  volumeTypes: z.array(z.string().regex(/^[a-zA-Z]+$/, "must be a field of a volume, such as emptyDir")).optional(),
});
export type Restrictions = z.infer<typeof Restrictions>;

/** Where a task runs, and under what rules. */
export interface Bounds {
  restrictions?: Restrictions;
  namespace: string;
  /** Always allowed. */
  runnerImage: string;
}

type Volume = NonNullable<PodSettings["volumes"]>[number] & {
  image?: { reference?: unknown };
  projected?: { sources?: unknown };
};

interface Use {
  kind: keyof Restrictions;
  value: string;
}

const NOUNS = { images: "image", serviceAccounts: "service account", volumeTypes: "volume type" };

const holdsToken = ({ projected }: Volume): boolean =>
  [projected?.sources].flat().some((source) => "serviceAccountToken" in Object(source));

function* usesOf({ image, serviceAccountName, volumes = [] }: PodSettings): Iterable<Use> {
  if (image !== undefined) yield { kind: "images", value: image };
  // A Pod that names no account has no token, unless a volume asks for one.
  if (serviceAccountName !== undefined || volumes.some(holdsToken))
    yield { kind: "serviceAccounts", value: serviceAccountName ?? "default" };
  for (const { name: _, ...source } of volumes as Volume[]) {
    const types = Object.keys(source).filter((type) => source[type] !== null);
    // Kubernetes takes a volume with no type for an emptyDir.
    for (const value of types.length > 0 ? types : ["emptyDir"]) yield { kind: "volumeTypes", value };
    if (source.image) yield { kind: "images", value: String(source.image.reference) };
  }
}

function matches(pattern: string, value: string): boolean {
  if (!pattern.endsWith("*")) return pattern === value;
  const stem = pattern.slice(0, -1);
  // In python:5000/other, what looks like a tag is the port of another registry.
  return value.startsWith(stem) && !(stem.endsWith(":") && value.includes("/", stem.length));
}

/** Another namespace's entries are no business of this one's, not even in a message. */
const accountsIn = (namespace: string, patterns: readonly string[]): string[] =>
  patterns.flatMap((pattern) => {
    const [name = "", where = namespace] = pattern.split("/").reverse();
    return where === namespace ? name : [];
  });

function faultIn({ kind, value }: Use, { restrictions, namespace, runnerImage }: Bounds): string | undefined {
  const patterns = restrictions?.[kind];
  if (!patterns || (kind === "images" && value === runnerImage)) return undefined;
  const allowed = kind === "serviceAccounts" ? accountsIn(namespace, patterns) : patterns;
  if (allowed.some((pattern) => matches(pattern, value))) return undefined;
  const remedy = allowed.length > 0 ? `use ${allowed.slice(0, 10).join(", ")}` : "remove it";
  return `the ${NOUNS[kind]} ${JSON.stringify(value.slice(0, 200))} is not allowed; ${remedy}, or ask an admin to add it to the chart's restrictions.${kind}`;
}

const faultsIn = (pod: PodSettings, bounds: Bounds): string[] =>
  [...usesOf(pod)].flatMap((use) => faultIn(use, bounds) ?? []);

/** Why the attempt may not start, if it may not. */
export function refusalOf({ work, pod }: Pick<Launch, "work" | "pod">, bounds: Bounds): string | undefined {
  return faultsIn({ ...pod, image: work.kind === "container" ? work.image : pod.image }, bounds)[0];
}

function faultsOf({ task }: Node, bounds: Bounds): string[] {
  if (!needsPod(task)) return [];
  const image = task.container?.image ?? task.image;
  return faultsIn({ ...task, image: image?.includes("{{") ? undefined : image }, bounds);
}

/** The Pipeline, made invalid if it names something that is not allowed. */
export function restricted(compiled: Compiled, bounds: Bounds): Compiled {
  const { workflow } = compiled;
  if (!workflow || !bounds.restrictions) return compiled;
  const problems = (["tasks", "finally", "handlers"] as const).flatMap((list) => {
    const nodes = list === "handlers" ? workflow.handlers : workflow.nodes;
    return (workflow.spec[list] ?? []).flatMap(({ name }, index) =>
      faultsOf(nodes.get(name) as Node, bounds).map((message): Problem => ({ path: [list, index], message })),
    );
  });
  return problems.length > 0 ? { problems, spec: workflow.spec, reason: NOT_ALLOWED } : compiled;
}
