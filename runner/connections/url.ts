// The URLs that a task gives, once their templates are rendered.
import { TaskError } from "../context.ts";
import { HIDDEN, type Hide } from "../masking.ts";
import type { Endpoint } from "./http.ts";

const invalid = (fault: string): TaskError => new TaskError("InvalidUrl", fault, { errorClass: "Permanent" });

/** Encoding leaves a templated `..` as it is, and a URL parser would climb the path with it. */
function refuseClimbing(text: string): void {
  const path = text.replaceAll(/[\t\r\n]/g, "").replace(/[?#].*/s, "");
  if (path.split(/[/\\]/).some((segment) => /^(\.|%2e){2}$/i.test(segment.trim()))) {
    throw invalid('a URL\'s path cannot hold ".."; check the values in it');
  }
}

/** A URL that comes with no Connection. Messages leave out its query, where a signature may be. */
export function bareEndpoint(text: string): Endpoint {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !/^https?:$/.test(url.protocol)) {
    throw invalid(
      "url must start with https:// or http:// and a host; a template that is only a part of it is encoded",
    );
  }
  if (url.username || url.password) throw invalid("url cannot hold a user or a password; use a Connection");
  refuseClimbing(text);
  return { label: url.origin + url.pathname, url, hide: (said) => said };
}

/** A path and a query added to those of a Connection's URL. The result is always below that URL. */
export function below(base: URL, addition: string): URL {
  if (/^https?:\/\//i.test(addition))
    throw invalid("path is added to the Connection's URL, so it cannot be a whole URL");
  refuseClimbing(addition);
  const [, path = "", query = ""] = /^([^?]*)\??(.*)$/s.exec(addition) ?? [];
  const url = new URL(base);
  if (path) url.pathname = `${base.pathname.replace(/\/$/, "")}/${path.replace(/^\//, "")}`;
  url.search = [base.search.slice(1), query].filter(Boolean).join("&");
  return url;
}

/** The pairs of a query that pass, each spelled as it was, since a signature may cover that. */
const pairsOf = ({ search }: URL, passes: (name: string, value: string) => boolean): string[] =>
  search
    .slice(1)
    .split("&")
    .filter((pair) => pair !== "" && [...new URLSearchParams(pair)].every(([name, value]) => passes(name, value)));

/** The URL with these parameters, in place of any that it has of the same names. */
export function withParams(url: URL, params: Record<string, string> = {}): URL {
  if (Object.keys(params).length === 0) return url;
  const added = new URLSearchParams(params).toString().replaceAll("+", "%20");
  const kept = pairsOf(url, (name) => !Object.hasOwn(params, name));
  return Object.assign(new URL(url), { search: [...kept, added].join("&") });
}

export const withoutSecrets = (url: URL, hide: Hide): URL =>
  Object.assign(new URL(url), { search: pairsOf(url, (_, value) => hide(value) !== HIDDEN).join("&") });
