// Finds secrets in text, however it spells them. It imports nothing, since every attempt loads it.
import type { Json } from "../crds/schema/fields.ts";

/** Apply it before cutting a text short, or half a secret would stay. Applying it twice changes nothing. */
export type Hide = (text: string) => string;

export const HIDDEN = "[secret]";
/** A Secret also holds values such as `5432` and `true`, which would be found everywhere. */
const SHORTEST = 6;
/** A shorter part of a secret URL is a word such as `services` or `v2`. */
const SHORTEST_URL_TOKEN = 12;
const NAMES_A_CREDENTIAL = /(key|secret|token|password)$/i;
const LONGEST_LINE = 2 ** 20;
/** More than any variable of 128 KiB takes when it is percent-encoded. */
const HELD_BACK = 2 ** 19;

export function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** By pattern, since JDBC's URLs, those with several hosts and `key=value` strings are no URLs to a parser. */
const CREDENTIALS = /:\/\/[^\s/@:]*:([^\s/]+)@|(?:key|secret|token|password|pwd)=([^\s&;]+)/gi;

/** A web server that echoes a request gives the path without the host, or one token of it. A database's path is only its name. */
function tokensOfUrl(text: string): string[] {
  if (!/^https?:/i.test(text) || !URL.canParse(text)) return [];
  const { href, pathname, search, searchParams } = new URL(text);
  const tokens = [href, pathname + search, pathname, ...pathname.split("/"), ...searchParams.values()];
  return tokens.filter((token) => token.length >= SHORTEST_URL_TOKEN);
}

function partsOfUrl(text: string): string[] {
  const credentials = [...text.matchAll(CREDENTIALS)].map(([, password, named = ""]) => password ?? named);
  return [...credentials, ...tokensOfUrl(text)].flatMap((part) => [part, decoded(part)]);
}

/** Such as the `private_key` in a service account's key. */
function partsOfJson(text: string): string[] {
  const parts: string[] = [];
  try {
    JSON.parse(text, (name, value) => {
      if (typeof value === "string" && NAMES_A_CREDENTIAL.test(name)) parts.push(value.trim());
      return value;
    });
  } catch {
    // It is not JSON.
  }
  return parts;
}

/** Inside a longer text a value starts at any of three places in a group of bytes, and its edges mix with its neighbours. */
function inBase64(value: string): string[] {
  const bytes = Buffer.from(value);
  const [inner = "", ...shifted] = [0, 1, 2].map((shift) =>
    Buffer.concat([Buffer.alloc(shift), bytes])
      .toString("base64")
      .slice(Math.ceil((shift * 4) / 3), Math.floor(((shift + bytes.length) * 4) / 3)),
  );
  // The base64 command breaks its lines.
  const lines = inner.match(/.{1,76}/g) ?? [];
  const whole = [bytes.toString("base64"), inner, ...shifted];
  return [...whole, ...whole.map((text) => text.replaceAll("+", "-").replaceAll("/", "_")), ...lines];
}

function spellingsOf(secret: string): string[] {
  const values = [secret, ...partsOfUrl(secret), ...partsOfJson(secret)].filter(({ length }) => length >= SHORTEST);
  return values.flatMap((value) => [
    value,
    // A log is masked a line at a time.
    ...value.split(/[\r\n]/).map((line) => line.trim()),
    value.replaceAll(" ", "+"),
    ...inBase64(value),
  ]);
}

interface Escapes {
  pattern: RegExp;
  read(found: string): string;
}

const fromJson = (found: string): string => JSON.parse(`"${found}"`);

function fromQuoted(found: string): string {
  const bytes = found
    .match(/x[\da-f]{2}|[0-7]{3}/g)
    ?.map((byte) => Number(byte.startsWith("x") ? `0${byte}` : `0o${byte}`));
  return bytes ? Buffer.from(bytes).toString() : found.slice(-1);
}

/** Every library escapes other characters, so the text is decoded rather than the secret encoded. */
const ESCAPES: Escapes[] = [
  { pattern: /%[0-7][\da-f]|%[c-f][\da-f](?:%[89ab][\da-f]){1,3}/gi, read: decoded },
  { pattern: /\\(?:u[\da-fA-F]{4}|["\\/bfnrt])/g, read: fromJson },
  // JSON inside JSON.
  { pattern: /\\\\(?:\\["\\]|u[\da-fA-F]{4}|[/bfnrt])/g, read: (found) => fromJson(fromJson(found)) },
  // Bash's `set -x` and `export -p`, and Python's `repr`.
  {
    pattern: /'\\''|\\x[c-f][\da-f](?:\\x[89ab][\da-f]){1,3}|\\3[0-7]{2}(?:\\2[0-7]{2}){1,3}|\\[^\w\s]/g,
    read: fromQuoted,
  },
];

type Span = [start: number, end: number];

function spansIn(text: string, spellings: readonly string[]): Span[] {
  const spans: Span[] = [];
  for (const spelling of spellings) {
    for (let at = text.indexOf(spelling); at >= 0; at = text.indexOf(spelling, at + spelling.length))
      spans.push([at, at + spelling.length]);
  }
  return spans;
}

function escapedSpansIn(text: string, spellings: readonly string[], { pattern, read }: Escapes): Span[] {
  const plain = text.replaceAll(pattern, read);
  const spans = plain === text ? [] : spansIn(plain, spellings);
  if (spans.length === 0) return spans;
  // For each position in `plain`, that in `text`.
  const origins: number[] = [];
  let next = 0;
  for (const { 0: found, index } of text.matchAll(pattern)) {
    const end = index + read(found).length;
    while (next < end) origins.push(next++);
    next = index + found.length;
  }
  while (next <= text.length) origins.push(next++);
  return spans.map(([start, end]) => [origins[start] as number, origins[end] as number]);
}

/** Those of `secrets` that are very short are let through. Those of `atAnyLength` are not. */
export function hiding(secrets: readonly string[], atAnyLength: readonly string[] = []): Hide {
  const all = [...secrets, ...atAnyLength].flatMap((secret) => spellingsOf(secret.trim()));
  const wanted = new Set([...all.filter(({ length }) => length >= SHORTEST), ...atAnyLength.filter(Boolean)]);
  if (wanted.size === 0) return (text) => text;
  // With the mark among them, a secret that is a part of it changes nothing.
  const spellings = [HIDDEN, ...wanted];
  return (text) => {
    const spans = spansIn(text, spellings).concat(...ESCAPES.map((one) => escapedSpansIn(text, spellings, one)));
    let [shown, position] = ["", 0];
    for (const [start, end] of spans.sort(([one], [other]) => one - other)) {
      if (start >= position) shown += text.slice(position, start) + HIDDEN;
      position = Math.max(position, end);
    }
    return shown + text.slice(position);
  };
}

/** Whole lines at a time, so that no secret is cut in two. Of a very long one, the end waits for what follows. */
export const hidingLines = (hide: Hide) =>
  async function* (chunks: AsyncIterable<string>): AsyncIterable<string> {
    let rest = "";
    for await (const chunk of chunks) {
      const end = Math.max(chunk.lastIndexOf("\n"), chunk.lastIndexOf("\r")) + 1;
      if (end > 0) yield hide(rest + chunk.slice(0, end));
      rest = end > 0 ? chunk.slice(end) : rest + chunk;
      if (rest.length <= LONGEST_LINE) continue;
      const hidden = hide(rest);
      const ready = hidden.slice(0, -HELD_BACK).replace(/[\ud800-\udbff]$/, "");
      rest = hidden.slice(ready.length);
      yield ready;
    }
    yield hide(rest);
  };

export function hideIn(value: Json, hide: Hide): Json {
  if (typeof value === "string") return hide(value);
  if (typeof value === "number") return hide(String(value)) === HIDDEN ? HIDDEN : value;
  if (Array.isArray(value)) return value.map((entry) => hideIn(entry, hide));
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, entry]) => [hide(key), hideIn(entry, hide)]));
}
