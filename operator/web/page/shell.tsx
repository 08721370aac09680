// What surrounds every view: the way to the others, the namespace, the theme, and word of what an order did.
import { useEffect, useState } from "preact/hooks";
import type { Session } from "../server.ts";
import { TOKEN } from "./api.ts";
import { Assets } from "./assets.tsx";
import { ANSWERED } from "./forms/dialog.tsx";
import { IsLocal } from "./forms/orders.tsx";
import { Home } from "./home.tsx";
import { Limits } from "./limits.tsx";
import { Empty } from "./parts/parts.tsx";
import { Pipeline } from "./pipeline/pipeline.tsx";
import { linkTo, useRoute } from "./route.ts";
import { Run } from "./run/run.tsx";

const SECTIONS = { pipelines: "Pipelines", assets: "Assets", limits: "Pools and breakers" };
const THEME = "leat-theme";
const TOAST_MS = 6000;

export function applyTheme(): void {
  document.documentElement.dataset.theme = localStorage.getItem(THEME) ?? "";
}

function toggleTheme(): void {
  const isDark = getComputedStyle(document.documentElement).colorScheme === "dark";
  const prefersDark = matchMedia("(prefers-color-scheme: dark)").matches;
  const wasDark = isDark || (prefersDark && !localStorage.getItem(THEME));
  // Choosing what the system has is choosing to follow it.
  if (wasDark === prefersDark) localStorage.setItem(THEME, wasDark ? "light" : "dark");
  else localStorage.removeItem(THEME);
  applyTheme();
}

function onKey(event: KeyboardEvent): void {
  const isBusy = (event.target as Element).closest("input, textarea, select, dialog");
  const selector = { "/": "main input[type=search]", Escape: ".panel .close" }[event.key];
  const element = !isBusy && selector ? document.querySelector<HTMLElement>(selector) : undefined;
  if (!element) return;
  event.preventDefault();
  const next = event.key === "/" ? element : document.querySelector<HTMLElement>(".graph [aria-current], tr.chosen a");
  next?.focus();
  element.click();
}

function Toast() {
  const [text, setText] = useState("");
  useEffect(() => {
    const show = (event: Event): void => setText((event as CustomEvent<string>).detail);
    const timer = setTimeout(setText, TOAST_MS, "");
    addEventListener(ANSWERED, show);
    return () => {
      clearTimeout(timer);
      removeEventListener(ANSWERED, show);
    };
  }, [text]);
  return <output class="toast">{text}</output>;
}

function signOut(): void {
  localStorage.removeItem(TOKEN);
  location.reload();
}

export function Shell({ session }: { session: Session }) {
  const route = useRoute();
  const [section = "pipelines", inPath, name] = route.path;
  const [namespaces, setNamespaces] = useState<string[]>([]);
  // An empty choice is all namespaces. A list keeps the last choice, which a link to one resource does not disturb.
  const [lastChoice, setLastChoice] = useState(session.namespace ?? "");
  const choice = route.query.namespace ?? lastChoice;
  useEffect(() => setLastChoice(choice), [choice]);
  useEffect(() => addEventListener("keydown", onKey), []);
  useEffect(() => scrollTo(0, 0), [route.path.join()]);
  const query = { ...route.query, namespace: inPath ?? (choice || undefined), name };
  const listOf = (list: string, namespace: string): string =>
    linkTo([list], { namespace: namespace || (session.namespace && "") || (lastChoice ? "" : undefined) });
  const current = section === "runs" ? "pipelines" : section;
  const views: Record<string, () => preact.ComponentChildren> = {
    pipelines: () =>
      name ? (
        <Pipeline {...route} />
      ) : (
        <Home query={query} onNamespaces={(seen) => setNamespaces((old) => [...new Set([...old, ...seen])].sort())} />
      ),
    runs: () => <Run {...route} />,
    assets: () => <Assets query={query} />,
    limits: () => <Limits query={query} />,
  };
  return (
    <>
      <header class="top">
        <button type="button" class="skip" onClick={() => document.querySelector("main")?.focus()}>
          Skip to the content
        </button>
        <a class="brand" href={listOf("pipelines", choice)}>
          <img src="icon.svg" alt="" />
          Leat
        </a>
        <nav aria-label="Sections">
          {Object.entries(SECTIONS).map(([list, title]) => (
            <a key={list} href={listOf(list, choice)} aria-current={list === current ? "page" : undefined}>
              {title}
            </a>
          ))}
        </nav>
        {!session.isLocal && (
          <>
            <input
              type="text"
              list="namespaces"
              aria-label="Namespace"
              placeholder="All namespaces"
              value={choice}
              onChange={(event) => location.assign(listOf(current, event.currentTarget.value.trim()))}
            />
            <datalist id="namespaces">
              {namespaces.map((one) => (
                <option key={one} value={one} />
              ))}
            </datalist>
          </>
        )}
        <span class="who" title={session.user}>
          {session.label}
          <small>{session.user}</small>
        </span>
        <button type="button" aria-label="Switch between light and dark" onClick={toggleTheme}>
          ◐
        </button>
        {session.wants === "token" && localStorage.getItem(TOKEN) && (
          <button type="button" onClick={signOut}>
            Sign out
          </button>
        )}
      </header>
      <main key={route.path.join()} tabIndex={-1}>
        <IsLocal value={session.isLocal}>
          {Object.hasOwn(views, section) ? views[section]?.() : <Empty>There is no such page.</Empty>}
        </IsLocal>
      </main>
      <Toast />
    </>
  );
}
