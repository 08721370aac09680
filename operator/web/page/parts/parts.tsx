// The small pieces that every view uses.
import type { ComponentChildren } from "preact";
import { useEffect, useState } from "preact/hooks";
import { figure } from "../../../console/rows.ts";
import type { Paged } from "../../views/paging.ts";
import type { Live } from "../api.ts";
import { currentRoute, here } from "../route.ts";

/** Each phase has a shape of its own, so that colour is never all that tells them apart. */
const GLYPHS: Record<string, string> = {
  Succeeded: "M4.5 8.3l2.4 2.4 4.6-5",
  Failed: "M5.3 5.3l5.4 5.4m0-5.4l-5.4 5.4",
  UpstreamFailed: "M4.5 8h7m-3-3l3 3-3 3",
  Invalid: "M8 4.5v4m0 3v0",
  Running: "M8 3.8a4.2 4.2 0 1 1-4.2 4.2",
  Waiting: "M8 4.5V8l2.5 1.5",
  Retrying: "M11.5 8a3.5 3.5 0 1 1-1.2-2.6m.7-1.6v2.3H8.7",
  Cancelled: "M6 6h4v4H6z",
  Interrupted: "M6.3 5.3v5.4m3.4-5.4v5.4",
  Skipped: "M5 8h6",
  Pending: "M8 8v0",
};

export const phaseName = (phase: string): string => (phase === "UpstreamFailed" ? "Upstream failed" : phase);

export function Icon({ phase }: { phase: string }) {
  return (
    <svg class={`icon ${phase}`} viewBox="0 0 16 16" aria-hidden="true">
      <path d={GLYPHS[phase]} />
    </svg>
  );
}

export function Badge({ phase, text }: { phase?: string; text?: string }) {
  if (!phase) return <span class="soft">No run yet</span>;
  return (
    <span class={`badge ${phase}`}>
      <Icon phase={phase} />
      {text ?? phaseName(phase)}
    </span>
  );
}

/** A sentence of Leat's own, in which backticks mark code. */
export function Prose({ text }: { text: string }) {
  return <>{text.split("`").map((part, position) => (position % 2 ? <code>{part}</code> : part))}</>;
}

export function Notice({ phase = "Failed", children }: { phase?: string; children: ComponentChildren }) {
  return (
    <div class={`notice ${phase}`} role={phase === "Failed" ? "alert" : "status"}>
      <Icon phase={phase} />
      <div>{children}</div>
    </div>
  );
}

export const Empty = ({ children }: { children: ComponentChildren }) => <p class="empty">{children}</p>;

export function Loaded<T>({
  live: { data, error },
  children,
}: {
  live: Live<T>;
  children(data: T): ComponentChildren;
}) {
  return (
    <>
      {error && <Notice>{error}</Notice>}
      {data ? children(data) : !error && <Empty>Loading…</Empty>}
    </>
  );
}

export function Facts({ facts }: { facts: Record<string, ComponentChildren> }) {
  return (
    <dl class="facts">
      {Object.entries(facts).map(
        ([name, value]) =>
          value && (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}

interface TabsProps {
  label: string;
  tabs: Record<string, ComponentChildren>;
  chosen: string;
  linkOf(tab: string): string;
}

export function Tabs({ label, tabs, chosen, linkOf }: TabsProps) {
  return (
    <nav class="tabs" aria-label={label}>
      {Object.entries(tabs).map(
        ([tab, title]) =>
          title && (
            <a key={tab} href={linkOf(tab)} aria-current={tab === chosen ? "page" : undefined}>
              {title}
            </a>
          ),
      )}
    </nav>
  );
}

/** A heading that ends in `>` stands over numbers. */
export function Table({ headings, children }: { headings: string[]; children: ComponentChildren }) {
  return (
    <div class="card">
      <table>
        <thead>
          <tr>
            {headings.map((heading) =>
              heading ? (
                <th key={heading} class={heading.endsWith(">") ? "number" : undefined}>
                  {heading.replace(/>$/, "")}
                </th>
              ) : (
                <td />
              ),
            )}
          </tr>
        </thead>
        <tbody>{children}</tbody>
      </table>
    </div>
  );
}

export function Pager({
  of: { page, size, total },
  linkOf = (page) => here({ page }),
}: {
  of: Paged<unknown>;
  linkOf?(page: number): string;
}) {
  if (total <= size) return null;
  const last = Math.min((page + 1) * size, total);
  return (
    <p class="pager">
      {page > 0 && <a href={linkOf(page - 1)}>Previous</a>}
      <span class="soft">
        {figure(page * size + 1)}–{figure(last)} of {figure(total)}
      </span>
      {last < total && <a href={linkOf(page + 1)}>Next</a>}
    </p>
  );
}

const STEP = 200;

/** The start of a long list, and a button for more. */
export function useFirst<T>(all: readonly T[]): [T[], ComponentChildren] {
  const [count, setCount] = useState(STEP);
  const more = all.length > count && (
    <p class="pager">
      <button type="button" onClick={() => setCount(count * 2)}>
        Show more of the {figure(all.length)}
      </button>
    </p>
  );
  return [all.slice(0, count), more];
}

export function Search({ label }: { label: string }) {
  return (
    <input
      type="search"
      aria-label={label}
      aria-keyshortcuts="/"
      placeholder={`${label}  ( / )`}
      value={currentRoute().query.search ?? ""}
      onInput={({ currentTarget }) =>
        location.replace(here({ search: currentTarget.value || undefined, page: undefined }))
      }
    />
  );
}

export function useTitle(title: string): void {
  useEffect(() => {
    document.title = `${title} · Leat`;
  }, [title]);
}

/** For a field of small links, of which only one is a tab stop: the arrow keys move among them. */
export function moveByArrow(event: KeyboardEvent & { currentTarget: HTMLElement }): void {
  const step = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -1, ArrowDown: 1 }[event.key];
  const links = [...event.currentTarget.querySelectorAll<HTMLElement>("a[tabindex]")];
  const at = links.indexOf(document.activeElement as HTMLElement);
  if (!step || at < 0) return;
  event.preventDefault();
  const left = (link?: HTMLElement): number => link?.getBoundingClientRect().left ?? 0;
  const onward = step > 0 ? links.slice(at + 1) : links.slice(0, at).reverse();
  const isSideways = /Left|Right/.test(event.key);
  onward.find((link) => isSideways || Math.abs(left(link) - left(links[at])) < 4)?.focus();
}
