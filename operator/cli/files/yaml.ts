// Reads YAML files as kubectl does, and keeps where each field was written.
import { closeSync, openSync, readSync } from "node:fs";
import {
  type Document,
  isMap,
  isScalar,
  isSeq,
  LineCounter,
  type Node,
  type Pair,
  parseAllDocuments,
  type Tags,
  visit,
} from "yaml";
import { asText } from "../../plan/canonical.ts";
import type { Path, Problem } from "../../plan/problem.ts";
import { UsageError } from "../usage.ts";
import { excessIn, type Fault, MAX_FILE_BYTES, Survey, TOO_DEEP } from "./yaml-survey.ts";

export interface Located {
  file: string;
  line: number;
  column: number;
  message: string;
  warning?: boolean;
}

export interface YamlDocument {
  value: unknown;
  locate(path: Path): Omit<Located, "message">;
  /** A part of it, as a document of its own. */
  at(path: Path): YamlDocument;
  /** A warning for each `env` value that a task would not get as it was written. */
  changedValues(): Problem[];
}

const READ_FAULTS: Record<string, string> = {
  ENOENT: "there is no such file",
  EISDIR: "it is a folder; name the files in it",
  EACCES: "permission denied",
};

/** It may be a pipe that never ends, so its size cannot be asked for. */
function readAtMost(file: string, most: number): Buffer {
  const handle = file === "-" ? 0 : openSync(file, "r");
  const bytes = Buffer.allocUnsafe(most);
  let length = 0;
  try {
    for (let read = 1; read > 0 && length < most; length += read)
      read = readSync(handle, bytes, length, most - length, null);
  } finally {
    if (handle !== 0) closeSync(handle);
  }
  return bytes.subarray(0, length);
}

function readText(file: string): string {
  let bytes: Buffer;
  try {
    bytes = readAtMost(file, MAX_FILE_BYTES + 1);
  } catch (error) {
    const { code = "", message } = error as NodeJS.ErrnoException;
    throw new UsageError(`${file}: ${READ_FAULTS[code] ?? message}`);
  }
  if (bytes.length > MAX_FILE_BYTES)
    throw new UsageError(
      `${file}:1:1: the file is over ${MAX_FILE_BYTES / 2 ** 20} MiB; split it, and keep data in files of its own`,
    );
  // A YAML file starts with ASCII, so a zero among the first two bytes marks UTF-16 as well as a byte-order mark does.
  const encoding =
    bytes[0] === 0xff || bytes[1] === 0 ? "utf-16le" : bytes[0] === 0xfe || bytes[0] === 0 ? "utf-16be" : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replaceAll(/\r\n?/g, "\n");
  } catch {
    const line = new TextDecoder(encoding).decode(bytes).split("\uFFFD")[0]?.split("\n").length;
    throw new UsageError(`${file}:${line}:1: this line is not valid ${encoding.toUpperCase()}; save the file as UTF-8`);
  }
}

/** kubectl reads YAML 1.1, in which `yes` is true, but leaves dates and `12:30` as text. */
const kubectlTags = (tags: Tags): Tags =>
  tags.filter((tag) => typeof tag === "string" || (tag.tag !== "tag:yaml.org,2002:timestamp" && tag.format !== "TIME"));

/** A map's own field, or else the one that it takes from another through `<<`. */
function fieldOf(survey: Survey, written: unknown, name: string): Pair | undefined {
  const node = survey.resolved(written);
  if (!isMap(node)) return undefined;
  const own = node.items.find(({ key }) => isScalar(key) && String(key.value) === name);
  const merged = node.items.flatMap(({ key, value }) =>
    isScalar(key) && key.source === "<<" ? (isSeq(value) ? value.items : [value]) : [],
  );
  return own ?? merged.map((other) => fieldOf(survey, other, name)).find(Boolean);
}

interface Parsed {
  document: Document;
  survey: Survey;
}

/** The node at `path`, and where the deepest part of the path that exists was written; for a field, where its key was. */
function find({ document, survey }: Parsed, path: Path): { node: unknown; offset: number } {
  let node: unknown = document.contents;
  let offset = (node as Node | null)?.range?.[0] ?? 0;
  for (const key of path) {
    node = survey.resolved(node);
    const pair = fieldOf(survey, node, String(key));
    node = isSeq(node) ? node.items[Number(key)] : pair?.value;
    offset = ((pair?.key ?? node) as Node | undefined)?.range?.[0] ?? offset;
  }
  return { node: survey.resolved(node), offset };
}

/** A task's `env` lies at most this deep. */
const ENV_DEPTH = "spec.tasks.0.env.0.value".split(".").length;

function* envValuesIn(value: unknown, path: Path = []): Iterable<Path> {
  if (path.at(-1) === "value" && path.at(-3) === "env") yield path;
  if (typeof value !== "object" || value === null || path.length === ENV_DEPTH) return;
  for (const [key, inner] of Object.entries(value))
    yield* envValuesIn(inner, [...path, Array.isArray(value) ? Number(key) : key]);
}

function changeOf(node: unknown): string | undefined {
  if (!isScalar(node) || node.type !== "PLAIN" || !node.source || asText(node.value) === node.source) return undefined;
  const read = node.value === null ? "no value" : asText(node.value);
  return `YAML reads ${node.source} as ${read}; write "${node.source}" to keep it as it is`;
}

type Place = (offset: number) => Omit<Located, "message">;

function partOf(document: Parsed, value: unknown, base: Path, place: Place): YamlDocument {
  const inner = (path: Path): unknown => path.reduce((at, key) => (at as Record<string, unknown>)[key], value);
  return {
    value,
    locate: (path) => place(find(document, [...base, ...path]).offset),
    at: (path) => partOf(document, inner(path), [...base, ...path], place),
    changedValues: () =>
      [...envValuesIn(value)].flatMap((path) => {
        const message = changeOf(find(document, [...base, ...path]).node);
        return message ? { path, message, warning: true } : [];
      }),
  };
}

const PASTED: [RegExp, string][] = [
  [/^(?=```|~~~)/gm, "this line is a Markdown fence, not YAML; remove it and the other one"],
  [
    /^[ \t]*(?![ \t])(- +(?! ))*(-|[\w./-]+:)? *(?=[\u00a0\u2007\u202f])/gm,
    "this is a non-breaking space, as web pages and mail have them; replace each in the file with a plain space",
  ],
];

/** What copying from a web page or a chat leaves behind. YAML would misread it, or blame something else. */
function pastedFault(text: string, documents: readonly Document[]): Fault | undefined {
  let inText: Uint8Array | undefined;
  for (const [pattern, message] of PASTED) {
    for (const { index, 0: before } of text.matchAll(pattern)) {
      const offset = index + before.length;
      inText ??= quotedParts(documents, text.length);
      if (!inText[offset]) return [offset, message];
    }
  }
  return undefined;
}

/** By offset, whether it lies in a quoted or a block scalar, where anything may stand. */
function quotedParts(documents: readonly Document[], length: number): Uint8Array {
  const inText = new Uint8Array(length);
  for (const document of documents) {
    visit(document, {
      Scalar(_, { type, range }) {
        if (type !== "PLAIN" && range) inText.fill(1, range[0], range[1]);
      },
    });
  }
  return inText;
}

/** Faults that YAML's own messages would not explain. */
function lexicalHint(line: string): string | undefined {
  if (/^\s*\t/.test(line)) return "YAML is indented with spaces, not tabs";
  return /(:|-)\s+\{\{/.test(line) ? 'a value that starts with {{ must be quoted: "{{ … }}"' : undefined;
}

export function readYaml(file: string): { documents: YamlDocument[]; faults: Located[] } {
  const text = readText(file);
  const excess = excessIn(text);
  if (excess) {
    const before = text.slice(0, excess[0]);
    const place = { line: before.split("\n").length, column: before.length - before.lastIndexOf("\n") };
    return { documents: [], faults: [{ file, ...place, message: excess[1] }] };
  }
  const lineCounter = new LineCounter();
  const at: Place = (offset) => {
    const { line, col } = lineCounter.linePos(offset);
    return { file, line, column: col };
  };
  const documents: YamlDocument[] = [];
  const faults: Located[] = [];
  const fault = (offset: number, message: string): void => {
    const place = at(offset);
    faults.push({
      ...place,
      message:
        lexicalHint(text.slice(...lineCounter.lineStarts.slice(place.line - 1, place.line + 1)).trimEnd()) ?? message,
    });
  };
  const options = {
    version: "1.1",
    customTags: kubectlTags,
    lineCounter,
    prettyErrors: false,
    logLevel: "silent",
    uniqueKeys: false,
  } as const;
  const parsed = [...parseAllDocuments(text, options)];
  const pasted = pastedFault(text, parsed);
  if (pasted) return { documents, faults: [{ ...at(pasted[0]), message: pasted[1] }] };
  for (const document of parsed) {
    const [error] = document.errors;
    const survey = new Survey(document);
    try {
      if (error) fault(error.pos[0], error.code === "RESOURCE_EXHAUSTION" ? TOO_DEEP : error.message);
      else if (survey.fault) fault(...survey.fault);
      else documents.push(partOf({ document, survey }, document.toJS({ maxAliasCount: -1 }), [], at));
    } catch (thrown) {
      fault(document.range[0], (thrown as Error).message);
    }
  }
  return { documents: documents.filter(({ value }) => value !== null), faults };
}
