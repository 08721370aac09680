// Other ways than a program's to write numbers and dates. Patterns must mean the same to DuckDB and to JavaScript.
import { quoteText, textList } from "../../engine/sql.ts";
import { matches, OFFSET } from "./text-types.ts";

export interface Spelling {
  /** The value of `decimal` or `dateOrder` that asks for it, if it could be taken for another. */
  convention?: "Point" | "Comma" | "DayFirst" | "MonthFirst";
  pattern: string;
  /** Rewrites text that matches the pattern as a program would write it, or gives null. */
  rewrite(text: string): string;
}

/** Spaces of three widths, and the Swiss apostrophe. */
const GAPS = " \u00A0\u202F'’";

function numbers(convention: "Point" | "Comma", mark: string, group: string): Spelling {
  return {
    convention,
    pattern: String.raw`[-−]?(\d+|[1-9]\d{0,2}([${group}${GAPS}]\d{3})+)([${mark}]\d+([eE][+-]\d\d?)?)?`,
    rewrite: (text) => `translate(${text}, ${quoteText(`−${mark}${group}${GAPS}`)}, '-.')`,
  };
}

const TIMES = ["%H:%M", "%H:%M:%S", "%H:%M:%S.%f", "%I:%M %p", "%I:%M:%S %p"];
const TIME = String.raw` \d\d?:\d\d(:\d\d(\.\d{1,6})?)?( [AP]M)?`;
/** A year of two digits could be in any century, and stays text. */
const YEAR = String.raw`[1-9]\d{3}`;

function dates(pattern: string, formats: readonly string[], convention?: Spelling["convention"]): Spelling {
  const withTimes = formats.flatMap((date) => TIMES.map((time) => `${date} ${time}`));
  return {
    convention,
    pattern: `(${pattern})(${TIME})?`,
    rewrite: (
      text,
    ) => `CASE WHEN contains(${text}, ':') THEN CAST(try_strptime(${text}, ${textList(withTimes)}) AS VARCHAR)
      ELSE CAST(CAST(try_strptime(${text}, ${textList(formats)}) AS DATE) AS VARCHAR) END`,
  };
}

const YEAR_LAST = String.raw`\d\d?[-/.]\d\d?[-/.]${YEAR}`;
const joined = (...parts: string[]): string[] => ["/", ".", "-"].map((separator) => parts.join(separator));

export const NUMBER_SPELLINGS: readonly Spelling[] = [numbers("Point", ".", ","), numbers("Comma", ",", ".")];

/** As Oracle and SAS write a fraction: `.5`. */
export const BARE_FRACTION: Spelling = {
  convention: "Point",
  pattern: String.raw`-?(\d+|\d*\.\d+)`,
  rewrite: (text) => String.raw`regexp_replace(${text}, '^(-?)\.', '\10.')`,
};

export const DATE_SPELLINGS: readonly Spelling[] = [
  dates(YEAR_LAST, joined("%d", "%m", "%Y"), "DayFirst"),
  dates(YEAR_LAST, joined("%m", "%d", "%Y"), "MonthFirst"),
  // With dots only in full, since 2026.1.5 is more often a version.
  dates(String.raw`${YEAR}([-/]\d\d?[-/]\d\d?|\.\d\d\.\d\d)`, joined("%Y", "%m", "%d")),
  {
    // As BigQuery, Git and Ruby write a time's zone.
    pattern: String.raw`${YEAR}-\d\d-\d\d \d\d:\d\d:\d\d(\.\d{1,6})? (UTC|${OFFSET})`,
    rewrite: (text) => `regexp_replace(replace(${text}, ' UTC', 'Z'), ' ([+-])', '\\1')`,
  },
  dates(
    String.raw`(\d\d?[- ][A-Za-z]{3,9}[- ]|[A-Za-z]{3,9} \d\d?,? )${YEAR}`,
    ["%b", "%B"].flatMap((month) => [`%d ${month} %Y`, `%d-${month}-%Y`, `${month} %d, %Y`, `${month} %d %Y`]),
  ),
];

/** The text as a program would write it. What is not spelled this way becomes text that no type takes. */
export function respelled(text: string, spelling: Spelling | undefined): string {
  if (!spelling) return text;
  return `coalesce(CASE WHEN ${matches(text, spelling.pattern)} THEN ${spelling.rewrite(text)} END, '?' || ${text})`;
}

/** The same for several spellings, except that text in none of them stays as it is. */
export function respelledIfAny(text: string, spellings: readonly Spelling[]): string {
  const cases = spellings.map(({ pattern, rewrite }) => `WHEN ${matches(text, pattern)} THEN ${rewrite(text)}`);
  return cases.length > 0 ? `CASE ${cases.join(" ")} ELSE ${text} END` : text;
}
