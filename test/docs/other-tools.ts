// Checks the YAML in the manual that is not Leat's own. Each check gives the faults, or nothing if the YAML is not its kind.
import { readFileSync } from "node:fs";
import * as generated from "@kubernetes/client-node/dist/gen/models/all.js";
import Ajv from "ajv";
import { parse } from "yaml";
import { overlay } from "../../operator/plan/definition/settings.ts";

const models = { ...generated };

/** Against the types that Kubernetes' client generates from the API's description. */
function faultsAs(type, value, path) {
  const entry = /^Array<(.*)>$/.exec(type)?.[1];
  if (entry && !Array.isArray(value)) return [`${path} must be a list`];
  if (entry) return value.flatMap((inner, at) => faultsAs(entry, inner, `${path}[${at}]`));
  if (["string", "number", "boolean"].includes(type)) return typeof value === type ? [] : [`${path} must be a ${type}`];
  const fields = models[type]?.attributeTypeMap;
  return Object.entries(fields ? value : {}).flatMap(([name, inner]) => {
    const field = fields.find(({ baseName }) => baseName === name);
    return field ? faultsAs(field.type, inner, `${path}.${name}`) : [`${path}.${name} is no field of ${type}`];
  });
}

const DELIVERY_TOOLS = /^(argoproj\.io|\w+\.toolkit\.fluxcd\.io|kustomize\.config\.k8s\.io)\//;

function kubernetesObject(value) {
  const type = `${value.apiVersion?.split("/").at(-1).toUpperCase()}${value.kind}`;
  if (type in models) return faultsAs(type, value, value.kind);
  // No schema of theirs is at hand, so only what every object has is checked.
  return DELIVERY_TOOLS.test(value.apiVersion) && value.kind
    ? faultsAs("V1ObjectMeta", value.metadata ?? {}, "metadata")
    : undefined;
}

const roleRules = (value) => (value[0]?.verbs ? faultsAs("Array<V1PolicyRule>", value, "rules") : undefined);

function helmValues(value) {
  const schema = JSON.parse(readFileSync("charts/leat/values.schema.json", "utf8"));
  if (!Object.keys(value).every((key) => Object.hasOwn(schema.properties, key))) return undefined;
  const ajv = new Ajv({ allErrors: true, strict: false });
  const defaults = parse(readFileSync("charts/leat/values.yaml", "utf8"));
  return ajv.validate(schema, overlay(defaults, value)) ? [] : [ajv.errorsText()];
}

export const faultsForOtherTools = (value) => kubernetesObject(value) ?? roleRules(value) ?? helmValues(value);
