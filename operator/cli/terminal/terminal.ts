// Colour, and text that is safe to show. Both depend on whether a person is looking.
import { styleText } from "node:util";
import type { TaskPhase } from "../../../crds/schema/run-status.ts";

export type Style = "green" | "red" | "yellow" | "cyan" | "dim" | "bold";

export const LOOKS: Record<TaskPhase | "Invalid", [mark: string, Style]> = {
  Pending: ["·", "dim"],
  Running: ["▸", "cyan"],
  Waiting: ["…", "yellow"],
  Retrying: ["↻", "yellow"],
  Succeeded: ["✓", "green"],
  Failed: ["✗", "red"],
  UpstreamFailed: ["✗", "dim"],
  Skipped: ["-", "dim"],
  Cancelled: ["■", "yellow"],
  Invalid: ["!", "red"],
};

export const isTerminal = (stream: NodeJS.WriteStream): boolean => stream.isTTY && process.env.TERM !== "dumb";

const hasColour = (stream: NodeJS.WriteStream): boolean => stream.isTTY && stream.hasColors();

export const styled = (stream: NodeJS.WriteStream, style: Style, text: string): string =>
  hasColour(stream) ? styleText(style, text, { validateStream: false }) : text;

export type Paint = (style: Style, text: string) => string;

export const painter =
  (stream: NodeJS.WriteStream): Paint =>
  (style, text) =>
    styled(stream, style, text);

/** Takes back the last lines. The terminal may have echoed something, such as ^C, so it goes to the line's start first. */
export const erasing = (lines: number): string => (lines > 0 ? `\r\x1b[${lines}A\x1b[J` : "");

/** A colour, or a character that would move the cursor, set a title, reach the clipboard or turn the text round. */
const CONTROL = /([^\P{Cc}\n\t]\[[\d;]*m)|[^\P{Cc}\n\t]|[\u202a-\u202e\u2066-\u2069]/gu;

const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;

/** With every such character spelled as JSON would spell it, so that JSON keeps its values. */
export const withoutControls = (text: string): string =>
  text.replaceAll(CONTROL, (found) => escaped(found) + found.slice(1));

/** What tasks print and what their data holds ends up here. Only colours are let through, and only where they show. */
export function printable(stream: NodeJS.WriteStream, text: string): string {
  let isColoured = false;
  const shown = text.replaceAll(CONTROL, (found, colour) => {
    if (!colour?.startsWith("\x1b")) return escaped(found) + found.slice(1);
    isColoured = hasColour(stream);
    return isColoured ? colour : "";
  });
  return isColoured ? `${shown}\x1b[0m` : shown;
}

export function print(stream: NodeJS.WriteStream, lines: readonly string[]): void {
  if (lines.length > 0) stream.write(`${printable(stream, lines.join("\n"))}\n`);
}
