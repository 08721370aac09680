// What OpenLineage's naming conventions call a source or a sink. Of a URL only the host and the path are used, so no
// user, password or signature gets into a name.
import type { ConnectionSpec } from "../../../crds/schema/connections/connection.ts";

export interface Named {
  namespace: string;
  name: string;
}

/** The fields of a source or a sink that say where it is, rendered. */
export interface Place {
  connection?: string;
  path?: string;
  table?: string;
  kafka?: { topic: string };
}

export interface Whereabouts {
  namespace: string;
  /** The workspace's claim. */
  claim?: string;
  connection(name: string): ConnectionSpec | undefined;
}

const segmentsOf = (path: string): string[] => path.split("/").filter((segment) => !["", "."].includes(segment));

/** A glob stands for its folder, which is what the task that filled it wrote to. */
function withoutGlob(path: string): string {
  const segments = segmentsOf(path);
  const at = segments.findIndex((segment) => /[*?[{]/.test(segment));
  return (at < 0 ? segments : segments.slice(0, at)).join("/");
}

const beforeQuery = (path: string): string => path.replace(/[?#].*/s, "");
const hostOf = ({ hostname, port }: URL, usual: number): string => `${hostname}:${port || usual}`;

/** Unlike `decodeURIComponent`, it takes a stray percent sign. */
const pathOf = ({ pathname }: URL): string =>
  pathname.replaceAll(/(%[0-9a-f]{2})+/gi, (escapes) => Buffer.from(escapes.replaceAll("%", ""), "hex").toString());

/** The table's name, with as many of `defaults` before it as it leaves out. */
function qualified(table: string, defaults: (string | undefined)[], fold = (part: string) => part): string {
  const parts = [...table.matchAll(/"((?:[^"]|"")+)"|([^."]+)/g)].map(
    ([, quoted, bare = ""]) => quoted?.replaceAll('""', '"') ?? fold(bare),
  );
  const missing = defaults.slice(0, Math.max(0, defaults.length + 1 - parts.length));
  return [...missing.flatMap((part) => (part ? fold(part) : [])), ...parts].join(".");
}

function tableIn(type: ConnectionSpec["type"], url: URL, table: string): Named | undefined {
  const [database, schema] = segmentsOf(pathOf(url));
  switch (type) {
    case "postgres":
      return { namespace: `postgres://${hostOf(url, 5432)}`, name: qualified(table, [database, "public"]) };
    case "mysql":
      return { namespace: `mysql://${hostOf(url, 3306)}`, name: qualified(table, [database]) };
    case "redshift": {
      const cluster = hostOf(url, 5439).replace(/^([^.]+)\.[^.]+\.([^.]+)\.redshift[^.]*\.amazonaws\.com/, "$1.$2");
      return { namespace: `redshift://${cluster}`, name: qualified(table, [database, "public"]) };
    }
    case "snowflake":
      return {
        namespace: `snowflake://${url.hostname.replace(/(\.privatelink)?\.snowflakecomputing\.com$/, "")}`,
        name: qualified(table, [database, schema ?? "public"], (part) => part.toUpperCase()),
      };
    case "bigquery":
      return { namespace: "bigquery", name: qualified(table, [url.hostname, database]) };
    default:
      return undefined;
  }
}

function throughConnection(spec: ConnectionSpec, url: URL, { path = "", table, kafka }: Place): Named | undefined {
  if (table !== undefined) return tableIn(spec.type, url, table);
  if (kafka) return { namespace: `kafka://${hostOf(url, 9092)}`, name: kafka.topic };
  const name = withoutGlob(`${pathOf(url)}/${path}`) || "/";
  switch (spec.type) {
    case "s3":
    case "gcs":
      return { namespace: `${url.protocol}//${url.hostname}`, name };
    case "azure":
      return { namespace: `wasbs://${url.hostname}@${spec.azure?.account}.dfs.core.windows.net`, name };
    case "http":
      return { namespace: url.origin, name: `/${segmentsOf(`${url.pathname}/${beforeQuery(path)}`).join("/")}` };
    default:
      return undefined;
  }
}

function atUrl(text: string): Named | undefined {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url) return undefined;
  if (/^https?:$/.test(url.protocol)) return { namespace: url.origin, name: url.pathname };
  const key = text.replace(/^[^/]*\/\/[^/]*/, "");
  return { namespace: `${url.protocol}//${url.hostname}`, name: withoutGlob(key) || "/" };
}

function onDisk({ path = "", table }: Place, { namespace, claim }: Whereabouts): Named {
  const own = path.replace(/^\/workspace\//, "");
  const name = `/${withoutGlob(own)}${table === undefined ? "" : `#${table}`}`;
  // The same path in two workspaces is two files.
  return { namespace: claim && !own.startsWith("/") ? `file://${claim}.${namespace}` : "file", name };
}

/** Nothing for a place that has no name, such as a query. */
export function nameOf(place: Place, around: Whereabouts): Named | undefined {
  const { connection, path, table, kafka } = place;
  if (connection === undefined) {
    if (path === undefined) return undefined;
    return /^[a-z][a-z0-9]*:\/\//i.test(path) ? atUrl(path) : onDisk(place, around);
  }
  const spec = around.connection(connection);
  if (spec?.url && URL.canParse(spec.url)) return throughConnection(spec, new URL(spec.url), place);
  // The URL is in a Secret, which the operator does not read.
  const name =
    table ?? kafka?.topic ?? (spec?.type === "http" ? `/${withoutGlob(beforeQuery(path ?? ""))}` : undefined);
  return name === undefined ? undefined : { namespace: `leat://${around.namespace}/${connection}`, name };
}
