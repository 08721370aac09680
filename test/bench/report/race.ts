// Contenders take turns at one piece of work, so that a machine that slows down slows them all.
import { inSeconds, median, megabytes, table } from "./figures.ts";

const ROUNDS = Number(process.env.ROUNDS ?? 3);

export interface Sample {
  seconds: number;
  peakBytes?: number;
}

/** Does the work once, and throws if the result is wrong. */
export type Contender = (round: number) => Promise<Sample>;

export async function timed(work: () => Promise<unknown>): Promise<Sample> {
  const began = performance.now();
  await work();
  return { seconds: (performance.now() - began) / 1000 };
}

export class Race {
  readonly title: string;
  readonly samples = new Map<string, Sample[]>();

  constructor(title: string) {
    this.title = title;
  }

  static async run(title: string, contenders: Record<string, Contender>, rounds = ROUNDS): Promise<Race> {
    const race = new Race(title);
    for (let round = 1; round <= rounds; round++) {
      for (const [name, contender] of Object.entries(contenders)) {
        const sample = await contender(round);
        race.samples.set(name, [...(race.samples.get(name) ?? []), sample]);
        console.error(`${title}, round ${round}: ${name} took ${inSeconds(sample.seconds)}`);
      }
    }
    return race;
  }

  times(name: string): number[] {
    return this.#samplesOf(name).map(({ seconds }) => seconds);
  }

  seconds(name: string): number {
    return median(this.times(name));
  }

  /** How many times as long the one takes as the quickest of the others. */
  ratio(one: string, ...others: string[]): number {
    return this.seconds(one) / Math.min(...others.map((other) => this.seconds(other)));
  }

  /** How many times as fast it is. */
  lead(one: string, ...others: string[]): number {
    return 1 / this.ratio(one, ...others);
  }

  /** The highest of all rounds, or 0 if memory was not measured. */
  peakBytes(name: string): number {
    return Math.max(...this.#samplesOf(name).map(({ peakBytes = 0 }) => peakBytes));
  }

  /** Every time is held against that of the first contender. */
  table(): string {
    const names = [...this.samples.keys()];
    const [first] = names;
    const hasMemory = names.some((name) => this.peakBytes(name) > 0);
    const rows = names.map((name) => [
      name,
      inSeconds(this.seconds(name)),
      `${inSeconds(Math.min(...this.times(name)))} to ${inSeconds(Math.max(...this.times(name)))}`,
      this.ratio(name, first).toFixed(2),
      ...(hasMemory ? [this.peakBytes(name) ? megabytes(this.peakBytes(name)) : ""] : []),
    ]);
    const heading = [this.title, `Median of ${this.times(first).length}`, "Range", `Against ${first}`];
    return table(hasMemory ? [...heading, "Peak memory"] : heading, rows);
  }

  #samplesOf(name: string): Sample[] {
    const samples = this.samples.get(name);
    if (!samples) throw new Error(`"${name}" did not run in "${this.title}"`);
    return samples;
  }
}
