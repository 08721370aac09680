// Prometheus's text format, a piece at a time. prom-client keeps an object for each series and builds a whole scrape in
// memory, which the series of 10,000 Pipelines would not fit.

export type Labels = Readonly<Record<string, string>>;

/** A value that is undefined gives no series. */
export type Sample = readonly [value: number | undefined, labels?: Labels, suffix?: string];

export interface Family<Subject> {
  name: string;
  type: "counter" | "gauge" | "histogram" | "summary";
  help: string;
  samples(subject: Subject): readonly Sample[];
}

const familyOf =
  (type: Family<unknown>["type"]) =>
  <Subject>(name: string, help: string, samples: Family<Subject>["samples"]): Family<Subject> => ({
    name: `leat_${name}`,
    type,
    help,
    samples,
  });

export const [counter, gauge] = [familyOf("counter"), familyOf("gauge")];
export const [histogram, summary] = [familyOf("histogram"), familyOf("summary")];

export const secondsAt = (stamp: string | undefined): number | undefined =>
  stamp === undefined ? undefined : Date.parse(stamp) / 1000;

const PIECE_LENGTH = 64 * 1024;

const escaped = (text: string): string =>
  /[\\"\n]/.test(text) ? text.replaceAll(/[\\"]/g, "\\$&").replaceAll("\n", "\\n") : text;

/** Each label follows a comma. */
function spelled(labels: Labels = {}): string {
  let text = "";
  for (const name in labels) text += `,${name}="${escaped(labels[name] as string)}"`;
  return text;
}

export function* expose<Subject>(
  families: readonly Family<Subject>[],
  subjects: readonly Subject[],
  labelsOf: (subject: Subject) => Labels,
): Generator<string> {
  const identities = subjects.map((subject) => spelled(labelsOf(subject)).slice(1));
  for (const { name, type, help, samples } of subjects.length > 0 ? families : []) {
    let piece = `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n`;
    for (const [at, subject] of subjects.entries()) {
      for (const [value, labels, suffix = ""] of samples(subject)) {
        if (Number.isFinite(value)) piece += `${name}${suffix}{${identities[at]}${spelled(labels)}} ${value}\n`;
      }
      if (piece.length < PIECE_LENGTH) continue;
      yield piece;
      piece = "";
    }
    yield piece;
  }
}
