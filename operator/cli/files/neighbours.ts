// What the files say of the resources that a Pipeline names, read before any of them has been checked.
import { CONNECTION_TYPES, type ConnectionType } from "../../../crds/schema/connections/types.ts";
import { API_VERSION } from "../../../crds/schema/resource.ts";
import type { Neighbours } from "../../plan/definition/checks/neighbours.ts";

interface Unchecked {
  apiVersion?: unknown;
  kind?: unknown;
  metadata?: { name?: unknown; namespace?: unknown };
  spec?: { type?: unknown };
  data?: object;
  stringData?: object;
}

const typeOf = ({ spec }: Unchecked): ConnectionType | undefined =>
  (Object.keys(CONNECTION_TYPES) as ConnectionType[]).find((type) => type === spec?.type);

const keysOf = ({ data, stringData }: Unchecked): string[] => Object.keys({ ...data, ...stringData });

/** A document that names no namespace may be applied to any. */
function neighboursOf(documents: readonly unknown[], namespace: string | undefined): Neighbours {
  const byName = <T>(version: string, wanted: string, read: (document: Unchecked) => T): Map<string, T> => {
    const found = new Map<string, T>();
    for (const document of documents as Unchecked[]) {
      const { name, namespace: own = namespace } = document.metadata ?? {};
      const isWanted = document.apiVersion === version && document.kind === wanted && own === (namespace ?? own);
      if (isWanted && typeof name === "string") found.set(name, read(document));
    }
    return found;
  };
  return {
    Connection: byName(API_VERSION, "Connection", typeOf),
    Pool: byName(API_VERSION, "Pool", () => undefined),
    Secret: byName("v1", "Secret", keysOf),
    ConfigMap: byName("v1", "ConfigMap", keysOf),
  };
}

export function neighboursIn(documents: readonly unknown[]): (namespace?: string) => Neighbours {
  const known = new Map<string | undefined, Neighbours>();
  return (namespace) => {
    const neighbours = known.get(namespace) ?? neighboursOf(documents, namespace);
    known.set(namespace, neighbours);
    return neighbours;
  };
}
