// A Pipeline's graph as a picture that needs nothing else, in light and dark.
import { layOut, type Placed } from "../../console/layout.ts";
import type { Outline } from "../../console/outline.ts";

const MARGIN = 8;

const STYLE = `
svg { font: 13px system-ui, sans-serif; --ink: #1b2330; --soft: #5b6678; --line: #8a94a6; --box: #fff; --group: #8a94a61a }
@media (prefers-color-scheme: dark) { svg { --ink: #e6eaf2; --soft: #9ba6b8; --box: #1b2230 } }
rect { fill: var(--box); stroke: var(--line) } .group { fill: var(--group); stroke-dasharray: 4 3 }
path { fill: none; stroke: var(--line); marker-end: url(#tip) } marker path { fill: var(--line); marker-end: none }
text { fill: var(--ink); font-weight: 600 } .soft { fill: var(--soft); font-size: 11px; font-weight: 400 }
.label { text-anchor: middle; paint-order: stroke; stroke: var(--box); stroke-width: 4 }`;

/** XML cannot hold a control character, even as an entity. */
const escaped = (text: string): string =>
  text.replaceAll(/\p{Cc}/gu, " ").replaceAll(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);

function drawn({ box: { name, traits }, x, y, width, height, isOpen }: Placed): string {
  const frame = `<rect${isOpen ? ' class="group"' : ""} x="${x}" y="${y}" width="${width}" height="${height}" rx="8"/>`;
  const place = isOpen ? 'dx="8"' : `x="${x + 14}" dy="17"`;
  const detail = `<tspan class="soft" ${place}>${escaped(traits.join(" · "))}</tspan>`;
  return `${frame}<text x="${x + 14}" y="${y + 22}">${escaped(name)}${detail}</text>`;
}

export function asSvg(outline: Outline): string {
  const { boxes, edges, ...size } = layOut(outline);
  const [width, height] = [size.width + 2 * MARGIN, size.height + 2 * MARGIN];
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="${-MARGIN} ${-MARGIN} ${width} ${height}">`,
    `<style>${STYLE}</style>`,
    '<marker id="tip" refX="6" refY="4" markerWidth="8" markerHeight="8" orient="auto"><path d="M0,1L6,4L0,7z"/></marker>',
    ...boxes.filter(({ isOpen }) => isOpen).map(drawn),
    ...edges.map(({ path }) => `<path d="${path}"/>`),
    ...boxes.filter(({ isOpen }) => !isOpen).map(drawn),
    ...edges.flatMap(({ label }) =>
      label ? `<text class="soft label" x="${label.x}" y="${label.y + 4}">${escaped(label.text)}</text>` : [],
    ),
    "</svg>",
  ].join("\n");
}
