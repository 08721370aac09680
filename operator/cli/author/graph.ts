// `leat graph`: the tasks and groups, with their dependencies as they were written.
import { type Box, type Outline, outlineOf } from "../../console/outline.ts";
import { choosePipeline, readValidManifests } from "../files/manifests.ts";
import { withoutControls } from "../terminal/terminal.ts";

function* textLines(boxes: readonly Box[], indent: string): Iterable<string> {
  for (const box of boxes) {
    const edges = box.edges.map(({ from, label }) => (label ? `${from} ${JSON.stringify(label)}` : from));
    const traits = box.traits.length > 0 ? ` (${box.traits.join(", ")})` : "";
    yield `${indent}${box.name}${traits}${edges.length > 0 ? ` ← ${edges.join(", ")}` : ""}`;
    yield* textLines(box.inside ?? [], `${indent}  `);
  }
}

function asText({ main, finally: last }: Outline): string[] {
  return [...textLines(main, ""), ...(last.length > 0 ? ["finally:"] : []), ...textLines(last, "  ")];
}

/** A task may be called `end` or `graph`, and Mermaid reads `--` as an edge. */
const idOf = (name: string): string => `t_${name.replaceAll("-", "_")}`;

/** Whatever could be markup becomes an entity, so that a label stays text. */
const quoted = (text: string): string =>
  `"${text.replaceAll(/[^\p{L}\p{N} ,.()?!'=+/-]/gu, (character) => `#${character.codePointAt(0)};`)}"`;

function* mermaidNodes(boxes: readonly Box[], indent: string): Iterable<string> {
  for (const { name, traits, inside } of boxes) {
    const shown = inside ? traits.slice(1) : traits;
    const text = quoted(shown.length > 0 ? `${name} (${shown.join(", ")})` : name);
    if (inside)
      yield* [`${indent}subgraph ${idOf(name)}[${text}]`, ...mermaidNodes(inside, `${indent}  `), `${indent}end`];
    else yield `${indent}${idOf(name)}${traits[0] === "branch" ? `{${text}}` : `[${text}]`}`;
  }
}

function* mermaidEdges(boxes: readonly Box[]): Iterable<string> {
  for (const box of boxes) {
    for (const { from, label } of box.edges) {
      yield `  ${idOf(from)} -->${label ? `|${quoted(label)}|` : ""} ${idOf(box.name)}`;
    }
    yield* mermaidEdges(box.inside ?? []);
  }
}

function asMermaid({ main, finally: last }: Outline): string[] {
  return [
    "flowchart LR",
    ...mermaidNodes(main, "  "),
    ...(last.length > 0 ? ["  subgraph finally", ...mermaidNodes(last, "    "), "  end"] : []),
    ...mermaidEdges([...main, ...last]),
  ];
}

export async function graph(files: string[], flags: { pipeline?: string; output: string }): Promise<string> {
  const outline = outlineOf(choosePipeline(readValidManifests(files), flags.pipeline).workflow);
  if (flags.output === "svg") return withoutControls((await import("./svg.ts")).asSvg(outline));
  return withoutControls((flags.output === "mermaid" ? asMermaid : asText)(outline).join("\n"));
}
