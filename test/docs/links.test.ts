import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { anchorOf } from "../../scripts/generate/reference.ts";
import { PAGES, proseOf } from "./pages.ts";

/** GitHub numbers the anchors of a heading that is repeated. */
function anchorsOf(page) {
  const headings = [...proseOf(page).matchAll(/^#+ (.*)/gm)];
  const anchors = headings.map(([, heading]) => anchorOf(heading.replaceAll(/\]\(.*?\)/g, "")));
  return anchors.map((anchor, at) => {
    const earlier = anchors.slice(0, at).filter((other) => other === anchor).length;
    return earlier === 0 ? anchor : `${anchor}-${earlier}`;
  });
}

function linksOf(page) {
  const prose = proseOf(page).replaceAll(/(`+).*?\1/g, "");
  return [...prose.matchAll(/\]\(([^)\s]+)|\b(?:src|srcset|href)="([^"]+)"|^\[.+\]: (\S+)/gm)]
    .map(([, inline, attribute, defined]) => inline ?? attribute ?? defined)
    .filter((link) => !/^[a-z]+:/.test(link))
    .map((link) => {
      const [path, anchor] = link.split("#");
      return { link, anchor, file: path ? join(dirname(page), decodeURIComponent(path)) : page };
    });
}

test.each(PAGES)("every relative link in %s leads somewhere", (page) => {
  const isBroken = ({ file, anchor }) =>
    !existsSync(file) || (anchor !== undefined && file.endsWith(".md") && !anchorsOf(file).includes(anchor));
  expect(linksOf(page).filter(isBroken)).toEqual([]);
});

test("every page of the manual can be reached from the README", () => {
  const reached = new Set(["README.md"]);
  for (const page of reached) {
    for (const { file } of linksOf(page)) if (PAGES.includes(file)) reached.add(file);
  }
  expect(PAGES.filter((page) => page.startsWith("docs/") && !reached.has(page))).toEqual([]);
});
