// The races as one picture: a bar for each median, and a line for its range.
import { inSeconds, median } from "./figures.ts";

export interface Panel {
  title: string;
  /** Seconds, by contender. */
  times: Record<string, number[]>;
}

const [WIDTH, LABELS, BARS, ROW] = [760, 250, 430, 20];

const text = (x: number, y: number, words: string, more = ""): string =>
  `<text x="${x.toFixed(0)}" y="${y}"${more}>${words.replaceAll("&", "&amp;").replaceAll("<", "&lt;")}</text>`;

function drawPanel({ title, times }: Panel, top: number): string[] {
  const longest = Math.max(...Object.values(times).flat());
  const xOf = (seconds: number): number => LABELS + Math.round((BARS * seconds) / longest);
  const bars = Object.entries(times).flatMap(([name, all], at) => {
    const y = top + ROW * (at + 1);
    const [low, middle, high] = [Math.min(...all), median(all), Math.max(...all)].map(xOf);
    const colour = name.startsWith("Leat") ? "#0b7285" : "#adb5bd";
    return [
      text(LABELS - 8, y, name, ' text-anchor="end"'),
      `<rect x="${LABELS}" y="${y - 12}" width="${middle - LABELS}" height="15" fill="${colour}"/>`,
      `<path d="M${low} ${y - 8}v7m0-3.5H${high}m0-3.5v7" stroke="#212529" fill="none"/>`,
      text(high + 6, y, inSeconds(median(all))),
    ];
  });
  return [text(12, top, title, ' font-weight="bold"'), ...bars];
}

/** Each panel has a scale of its own. */
export function drawChart(panels: readonly Panel[]): string {
  let top = ROW + 4;
  const shapes = panels.flatMap((panel) => {
    const drawn = drawPanel(panel, top);
    top += ROW * (Object.keys(panel.times).length + 2);
    return drawn;
  });
  const height = top - ROW;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="13" fill="#212529">`,
    "<title>Seconds that Leat and its peers take; shorter is better</title>",
    `<rect width="${WIDTH}" height="${height}" fill="#fff"/>`,
    ...shapes,
    "</svg>\n",
  ].join("\n");
}
