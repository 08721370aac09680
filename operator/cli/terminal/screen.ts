// A picture that is drawn again in place on a terminal.
import { clipped } from "./tables.ts";
import { erasing, printable } from "./terminal.ts";

const [NO_WRAP, WRAP] = ["\x1b[?7l", "\x1b[?7h"];

export class Screen {
  readonly #stream: NodeJS.WriteStream;
  /** Durations grow while nothing else changes. */
  readonly #ticker = setInterval(() => this.#draw(), 1000).unref();
  #picture: () => string[] = () => [];
  #drawn = 0;

  constructor(stream: NodeJS.WriteStream) {
    this.#stream = stream;
  }

  show(picture: () => string[]): void {
    this.#picture = picture;
    this.#draw();
  }

  close(): void {
    clearInterval(this.#ticker);
    this.show(() => []);
  }

  #draw(): void {
    const rows = this.#stream.rows || 24;
    const all = this.#picture().flatMap((line) => printable(this.#stream, line).split("\n"));
    // A line that wrapped or scrolled away could not be erased by counting lines.
    const fitting = all.length < rows ? all : [...all.slice(0, rows - 2), `… ${all.length - rows + 2} more lines`];
    const lines = fitting.map((line) => `${clipped(line, this.#stream.columns)}\n`);
    const erase = erasing(this.#drawn);
    this.#drawn = lines.length;
    this.#stream.write(`${erase}${NO_WRAP}${lines.join("")}${WRAP}`);
  }
}
