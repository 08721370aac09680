// Progress bars that stay at the foot of a terminal while lines scroll above them.
import type { LiveProgress } from "../../../runner/contract.ts";
import { erasing, withoutControls } from "./terminal.ts";

const BAR_WIDTH = 20;
const MAX_BARS = 8;

export class Bars {
  readonly #stream: NodeJS.WriteStream;
  readonly #bars = new Map<string, LiveProgress>();
  #drawn = 0;

  constructor(stream: NodeJS.WriteStream) {
    this.#stream = stream;
  }

  /** Shows the bar of `label`, or removes it when there is no `progress`. */
  set(label: string, progress: LiveProgress | undefined): void {
    if (progress) this.#bars.set(label, progress);
    else if (!this.#bars.delete(label)) return;
    this.writeAbove("");
  }

  writeAbove(text: string): void {
    const erase = erasing(this.#drawn);
    const lines = [...this.#bars].slice(0, MAX_BARS).map(([label, { text, fraction }]) => {
      const bar =
        fraction === undefined
          ? ""
          : `${"█".repeat(Math.round(Math.min(fraction, 1) * BAR_WIDTH)).padEnd(BAR_WIDTH, "░")} `;
      // A line that wrapped could not be erased by counting lines.
      return `${`${label} ${bar}${withoutControls(text).replaceAll(/\s/g, " ")}`.slice(0, (this.#stream.columns || 80) - 1)}\n`;
    });
    this.#drawn = lines.length;
    this.#stream.write(erase + text + lines.join(""));
  }
}
