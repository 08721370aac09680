// Resolves an attempt's variables as a kubelet would, from the Secret and ConfigMap documents that the user gave.
import type { EnvFrom, KeyReference } from "../../crds/schema/env.ts";
import { PlanError } from "../plan/problem.ts";
import type { Launch } from "../plan/run/pass.ts";

export type DataKind = "Secret" | "ConfigMap";
/** Each kind's documents by name, with their decoded data. */
export type Documents = Record<DataKind, ReadonlyMap<string, Record<string, string>>>;

function wholeDocument({ secretRef, configMapRef, prefix = "" }: EnvFrom, documents: Documents): [string, string][] {
  const kind = secretRef ? "Secret" : "ConfigMap";
  const { name, optional } = (secretRef ?? configMapRef) as KeyReference;
  const data = documents[kind].get(name);
  if (!data && !optional)
    throw new PlanError(`Missing${kind}`, `there is no ${kind} "${name}"; pass a file that holds it to leat run`);
  return Object.entries(data ?? {}).map(([key, value]) => [prefix + key, value]);
}

function oneVariable(
  { name: variable, value, valueFrom }: Launch["env"][number],
  documents: Documents,
): [string, string][] {
  if (!valueFrom) return [[variable, value ?? ""]];
  const kind = valueFrom.secretKeyRef ? "Secret" : "ConfigMap";
  const { name, key, optional } = (valueFrom.secretKeyRef ?? valueFrom.configMapKeyRef) as KeyReference;
  const data = documents[kind].get(name);
  const found = data && Object.hasOwn(data, key) ? data[key] : process.env[variable];
  if (found !== undefined) return [[variable, found]];
  if (optional) return [];
  const fault = data
    ? `the ${kind} "${name}" has no key "${key}"; add it`
    : `there is no ${kind} "${name}"; pass a file that holds it to leat run`;
  throw new PlanError(`Missing${kind}`, `${fault}, or set ${variable} in the environment`);
}

export interface Environment {
  env: Record<string, string>;
  /** The values that came from Secrets. */
  secrets: string[];
}

export function environmentOf({ env, envFrom }: Launch, documents: Documents): Environment {
  const sources = [
    ...envFrom.map((from) => ({ isSecret: from.secretRef, entries: wholeDocument(from, documents) })),
    ...env.map((one) => ({ isSecret: one.valueFrom?.secretKeyRef, entries: oneVariable(one, documents) })),
  ];
  return {
    env: Object.fromEntries(sources.flatMap(({ entries }) => entries)),
    secrets: sources.flatMap(({ isSecret, entries }) => (isSecret ? entries.map(([, value]) => value) : [])),
  };
}
