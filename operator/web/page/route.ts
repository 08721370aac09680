// The address after `#` holds all that is needed to show a view again: its path, and its choices as a query.
import { useEffect, useState } from "preact/hooks";

export type Choices = Record<string, string | number | undefined>;

export interface Route {
  /** Such as ["runs", NAMESPACE, NAME]. */
  path: string[];
  query: Record<string, string | undefined>;
}

export function currentRoute(): Route {
  const [path = "", query] = location.hash.slice(1).split("?");
  return { path: path.split("/").filter(Boolean), query: Object.fromEntries(new URLSearchParams(query)) };
}

export function queryOf(choices: Choices): string {
  const entries = Object.entries(choices).flatMap(([name, value]) => (value === undefined ? [] : [[name, `${value}`]]));
  return entries.length > 0 ? `?${new URLSearchParams(entries)}` : "";
}

export const linkTo = (path: string[], choices: Choices = {}): string => `#/${path.join("/")}${queryOf(choices)}`;

export const runLink = (namespace: string, name: string, choices?: Choices): string =>
  linkTo(["runs", namespace, name], choices);
export const pipelineLink = (namespace: string, name: string, choices?: Choices): string =>
  linkTo(["pipelines", namespace, name], choices);

/** This view, with some choices changed. */
export function here(changes: Choices): string {
  const { path, query } = currentRoute();
  return linkTo(path, { ...query, ...changes });
}

export function useRoute(): Route {
  const [route, setRoute] = useState(currentRoute);
  useEffect(() => {
    const follow = (): void => setRoute(currentRoute());
    addEventListener("hashchange", follow);
    return () => removeEventListener("hashchange", follow);
  }, []);
  return route;
}
