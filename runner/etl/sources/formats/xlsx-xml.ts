import { createReadStream, statSync } from "node:fs";
import { Parser } from "saxen";
import { TaskError } from "../../../context.ts";

const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

/** Excel's cells hold 32,767 characters, so no sound workbook comes near these. */
const MAX_TEXT_LENGTH = 2 ** 22;
const MAX_DEPTH = 100;
const MAX_ELEMENTS = 500_000;

const tooLong = (): TaskError => damaged(`it has a tag or a text of over ${MAX_TEXT_LENGTH / 2 ** 20} MiB`);

export type Attributes = Partial<Record<string, string>>;

/** Tags come without their namespace prefix. Text and attributes are still to be `decoded`. */
export interface XmlHandler {
  open(tag: string, attributes: () => Attributes): void;
  close?(tag: string): void;
  text?(raw: string): void;
  /** Called now and then with the share of the part that has been read. */
  progress?(fraction: number): void;
}

export const damaged = (fault: string): TaskError =>
  new TaskError("UnreadableSource", `the workbook is damaged (${fault}); save it again`);

/** The parser's own decoder garbles characters beyond U+FFFF. Excel spells those that XML lacks as `_x000D_`. */
export function decoded(raw: string): string {
  if (!/[&_\r]/.test(raw)) return raw;
  return raw
    .replaceAll(/\r\n?/g, "\n")
    .replaceAll(/&(?:#(x[\da-fA-F]{1,5}|\d{1,6})|(\w+));/g, (all, code, name) =>
      code ? String.fromCodePoint(Number(`0${code}`)) : (ENTITIES[name] ?? all),
    )
    .replaceAll(/_x([\da-fA-F]{4})_/g, (_, code) => String.fromCharCode(Number.parseInt(code, 16)))
    .replaceAll(/\p{Surrogate}/gu, "\uFFFD");
}

const unprefixed = (tag: string): string => tag.slice(tag.indexOf(":") + 1);

export async function readXml(file: string, handler: XmlHandler, signal: AbortSignal): Promise<void> {
  let depth = 0;
  /** The parser keeps what it has read since then, and searches it again with each chunk. */
  let sinceLastTag = 0;
  const parser = new Parser()
    .on("openTag", (tag, attributes) => {
      if (++depth > MAX_DEPTH) throw damaged(`its XML is nested more than ${MAX_DEPTH} levels deep`);
      sinceLastTag = 0;
      handler.open(unprefixed(tag), attributes);
    })
    .on("closeTag", (tag) => {
      depth--;
      handler.close?.(unprefixed(tag));
    })
    .on("text", (raw) => handler.text?.(raw))
    .on("cdata", (text) => handler.text?.(text.replaceAll("&", "&amp;")))
    .on("error", ({ message }) => {
      throw damaged(message);
    });
  const { size } = statSync(file);
  const input = createReadStream(file, { encoding: "utf8", signal });
  for await (const text of input) {
    sinceLastTag += text.length;
    if (sinceLastTag > MAX_TEXT_LENGTH) throw tooLong();
    parser.write(text);
    handler.progress?.(input.bytesRead / size);
  }
  parser.end();
  if (depth !== 0) throw damaged("a part ends too soon");
}

/** Every element of a part that is small. */
export async function elementsOf(file: string, signal: AbortSignal): Promise<XmlElement[]> {
  const elements: XmlElement[] = [];
  const parents: string[] = [];
  const open: XmlHandler["open"] = (tag, attributes) => {
    if (elements.length === MAX_ELEMENTS) throw damaged(`its styles or links have over ${MAX_ELEMENTS} entries`);
    elements.push({ tag, parent: parents.at(-1), attributes: { ...attributes() } });
    parents.push(tag);
  };
  await readXml(file, { open, close: () => parents.pop() }, signal);
  return elements;
}

export interface XmlElement {
  tag: string;
  parent: string | undefined;
  attributes: Attributes;
}

/** Gathers a cell's or a shared string's text, which may be in several runs. Phonetic hints are not part of it. */
export class TextRuns {
  #raw = "";
  #isInside = false;
  #isHint = false;

  open(tag: string): void {
    if (tag === "rPh") this.#isHint = true;
    this.#isInside = (tag === "t" || tag === "v") && !this.#isHint;
  }

  close(tag: string): void {
    if (tag === "rPh") this.#isHint = false;
    this.#isInside = false;
  }

  text(raw: string): void {
    if (this.#isInside) this.#raw += raw;
    if (this.#raw.length > MAX_TEXT_LENGTH) throw tooLong();
  }

  take(): string {
    const text = decoded(this.#raw);
    this.#raw = "";
    return text;
  }
}
