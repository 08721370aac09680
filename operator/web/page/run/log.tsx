// An attempt's log, followed while it grows.
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import { figure } from "../../../console/rows.ts";
import type { LogPart } from "../../../console/site.ts";
import { framesAt, useIsVisible } from "../api.ts";
import { type Choices, queryOf } from "../route.ts";

const KEPT_LINES = 5000;
const MAX_LINE = 10_000;

interface Text {
  lines: string[];
  notes: string[];
  isDone: boolean;
}

const BLANK: Text = { lines: [], notes: [], isDone: false };

/** Colours go, and of a line that a progress bar has redrawn the last state stays. */
const plain = (line: string): string =>
  (line.split("\r").findLast(Boolean) ?? "").slice(0, MAX_LINE).replaceAll(/\p{Cc}\[[\d;?]*[A-Za-z]/gu, "");

async function* partsAt(address: Choices, signal?: AbortSignal): AsyncIterable<LogPart> {
  try {
    for await (const frame of framesAt<LogPart>(`log${queryOf(address)}`, signal))
      yield "data" in frame ? frame.data : { note: frame.error };
  } catch (error) {
    if (!signal?.aborted) yield { note: `the log was cut off: ${(error as Error).message}` };
  }
}

function useLog(address: Choices): Text {
  const [text, setText] = useState(BLANK);
  const isWanted = useIsVisible() || text.isDone;
  useEffect(() => {
    const stop = new AbortController();
    const follow = async (): Promise<void> => {
      setText(BLANK);
      for await (const part of partsAt({ ...address, tail: KEPT_LINES }, stop.signal)) {
        if ("note" in part) setText((old) => ({ ...old, notes: [...old.notes, part.note] }));
        else setText((old) => ({ ...old, lines: [...old.lines, ...part.lines.map(plain)].slice(-KEPT_LINES) }));
      }
      if (!stop.signal.aborted) setText((old) => ({ ...old, isDone: true }));
    };
    if (isWanted) void follow();
    return () => stop.abort();
  }, [queryOf(address), isWanted]);
  return text;
}

async function download(address: Choices): Promise<void> {
  const texts: string[] = [];
  for await (const part of partsAt(address))
    texts.push("note" in part ? `[${part.note}]\n` : `${part.lines.join("\n")}\n`);
  const href = URL.createObjectURL(new Blob(texts, { type: "text/plain" }));
  const name = [address.name, address.task, address.item, address.attempt]
    .filter((part) => part !== undefined)
    .join(".");
  Object.assign(document.createElement("a"), { href, download: `${name}.log` }).click();
  URL.revokeObjectURL(href);
}

export function Log({ address, children }: { address: Choices; children?: preact.ComponentChildren }) {
  const { lines, notes, isDone } = useLog(address);
  const [search, setSearch] = useState("");
  const frame = useRef<HTMLPreElement>(null);
  const isAtEnd = useRef(true);
  useLayoutEffect(() => {
    if (isAtEnd.current) frame.current?.scrollTo(0, frame.current.scrollHeight);
  }, [lines, search]);
  const shown = lines.filter((line) => line.toLowerCase().includes(search.toLowerCase()));
  const nothing = lines.length > 0 ? "No line holds that." : isDone ? "The log is empty." : "Waiting for output…";
  return (
    <>
      <div class="bar-of-tools">
        {children}
        <input
          type="search"
          aria-label="Filter lines"
          placeholder="Filter lines"
          onInput={(event) => setSearch(event.currentTarget.value)}
        />
        <button type="button" onClick={() => download(address)}>
          Download
        </button>
      </div>
      {[...notes, ...(lines.length === KEPT_LINES ? [`these are the last ${figure(KEPT_LINES)} lines`] : [])].map(
        (note) => (
          <p key={note} class="soft">
            {note}
          </p>
        ),
      )}
      <pre
        class="log"
        role="log"
        aria-label="Log"
        aria-live="off"
        // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it
        tabIndex={0}
        ref={frame}
        onScroll={({ currentTarget: { scrollTop, scrollHeight, clientHeight } }) => {
          isAtEnd.current = scrollHeight - scrollTop - clientHeight < 20;
        }}
      >
        {shown.length > 0 ? shown.join("\n") : <i>{nothing}</i>}
      </pre>
    </>
  );
}
