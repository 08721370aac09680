import { globSync, readFileSync } from "node:fs";

export const PAGES = globSync(["*.md", "{docs,examples,charts}/**/*.md"]).sort();

const FENCED = /^( *)(`{3,})(\w*).*\n([\s\S]*?)^\1\2$/gm;

/** The fenced blocks of a page. */
export function blocksOf(page) {
  const text = readFileSync(page, "utf8");
  return [...text.matchAll(FENCED)].map(({ 1: indent, 3: language, 4: body, index }) => ({
    where: `${page}:${text.slice(0, index).split("\n").length}`,
    language,
    text: body.replaceAll(new RegExp(`^${indent}`, "gm"), ""),
  }));
}

/** A page without its fenced blocks. */
export const proseOf = (page) => readFileSync(page, "utf8").replaceAll(FENCED, "");
