import type { Selection } from "../../../operator/kube/client/api.ts";

function termsOf(selector: string | undefined): string[][] {
  return (selector?.split(",") ?? []).map((term) => {
    if (!/^[\w./-]+(=[\w.-]*)?$/.test(term)) throw new Error(`the simulated API has no selector such as ${term}`);
    return term.split("=");
  });
}

export function matcher({ namespace, labelSelector, fieldSelector }: Selection): (object) => boolean {
  const [labels, fields] = [termsOf(labelSelector), termsOf(fieldSelector)];
  return (object) => {
    const { metadata } = object;
    return (
      (namespace === undefined || metadata.namespace === namespace) &&
      labels.every(
        ([name, value]) =>
          metadata.labels?.[name] !== undefined && metadata.labels[name] === (value ?? metadata.labels[name]),
      ) &&
      fields.every(([path, value]) => path.split(".").reduce((at, key) => at?.[key], object) === value)
    );
  };
}
