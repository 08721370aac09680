// Makes what it can of a value of the wrong shape, so that one mistake does not hide the others.
import * as z from "zod";
import { isMap } from "../../canonical.ts";
import { areTooMany, type Path, type Problem } from "../../problem.ts";
import { schemaAt } from "../../templates/fields.ts";
import { placeFor, type Written } from "./misplaced.ts";
import { checkShape, unknownField, withoutEmptyFields } from "./shape.ts";
import { meantBy } from "./synonyms.ts";

export interface Salvaged<T> {
  /** It has the schema's types, and may break its rules. Unless there are no problems, it is only fit to be checked. */
  value: T;
  problems: Problem[];
  /** Of the problems that further checks find in `value`, those that are mistakes of their own, at their written paths. */
  sift(found: readonly Problem[]): Problem[];
}

/** A part that was left out, or that something of the right type stands in for. */
interface Gap {
  path: Path;
  written: unknown;
}

const isWithin = (path: Path, outer: Path): boolean => outer.every((key, depth) => path[depth] === key);
const isSame = (a: Path, b: Path): boolean => a.length === b.length && isWithin(a, b);

function wordsIn(value: unknown): string[] {
  if (typeof value !== "object" || value === null) return [String(value)];
  return [...(Array.isArray(value) ? [] : Object.keys(value)), ...Object.values(value).flatMap(wordsIn)];
}

/** A name that breaks the rule for names, or stands in brackets, is still what other tasks call this one. */
const textIn = (value: unknown): string => wordsIn(value ?? "").at(-1) ?? "";

class Repair {
  readonly unknownFields: Problem[] = [];
  readonly gaps: Gap[] = [];
  /** The fields that were given their right names, each with the name that was written. */
  readonly respelt: { path: Path; key: string }[] = [];

  /** Gives each unknown field the name that was meant, or leaves it out. */
  respell(schema: z.ZodType | undefined, value: unknown, path: Path, outer?: Written["outer"]): unknown {
    const inner = (key: string | number, child: unknown) => {
      const around = typeof key === "number" ? outer : { schema, value, field: key };
      return this.respell(schemaAt(schema as z.ZodType, [key]), child, [...path, key], around);
    };
    if (schema instanceof z.ZodArray && Array.isArray(value)) return value.map((entry, index) => inner(index, entry));
    if (!(schema instanceof z.ZodObject || schema instanceof z.ZodRecord) || !isMap(value)) return value;
    const isStrict = schema instanceof z.ZodObject && schema.def.catchall instanceof z.ZodNever;
    const known = isStrict ? Object.keys(schema.shape) : undefined;
    const taken = new Set(Object.keys(value));
    const fields = Object.entries(value).flatMap(([key, field]) => {
      if (!known || known.includes(key)) return [[key, inner(key, field)]];
      const place = placeFor(key, field, { schema, value, outer });
      const meant = place ? undefined : meantBy(key, known);
      const message = place ? `unknown field; did you mean it ${place}?` : unknownField(key, known);
      this.unknownFields.push({ path: [...path, key], message });
      if (meant === undefined || taken.has(meant)) {
        this.gaps.push({ path: [...path, key], written: field });
        return [];
      }
      taken.add(meant);
      this.respelt.push({ path: [...path, meant], key });
      return [[meant, inner(meant, field)]];
    });
    return Object.fromEntries(fields);
  }

  /** Gives each part its type. A field that was set stays set, and an entry keeps its place. */
  retype(schema: z.ZodType | undefined, value: unknown, path: Path): unknown {
    const inner = (key: string | number, child: unknown) =>
      this.retype(schemaAt(schema as z.ZodType, [key]), child, [...path, key]);
    if (schema instanceof z.ZodArray) {
      if (Array.isArray(value)) return value.map((entry, index) => inner(index, entry));
      const isOneEntry = typeof value !== "object" && schema.safeParse([value]).success;
      return isOneEntry ? [value] : [inner(0, this.#standIn(undefined, value, path))];
    }
    if (!(schema instanceof z.ZodObject || schema instanceof z.ZodRecord)) return this.#leaf(schema, value, path);
    const given = isMap(value) ? value : this.#standIn({}, value, path);
    const shape: z.ZodRawShape = schema instanceof z.ZodObject ? schema.shape : {};
    const required = Object.keys(shape).filter((key) => !(shape[key] instanceof z.ZodOptional));
    const fields = { ...Object.fromEntries(required.map((key) => [key, undefined])), ...given };
    const typed = Object.fromEntries(Object.entries(fields).map(([key, field]) => [key, inner(key, field)]));
    // Nothing else of a param or a Connection can be judged without its type.
    if (shape.type && this.gaps.some((gap) => isSame(gap.path, [...path, "type"])))
      this.gaps.push({ path, written: typed.name });
    return typed;
  }

  #leaf(schema: z.ZodType | undefined, value: unknown, path: Path): unknown {
    if (!schema || schema.safeParse(value).success) return value;
    if (schema instanceof z.ZodEnum)
      return meantBy(textIn(value), schema.options.map(String)) ?? this.#standIn(schema.options[0], value, path);
    if (schema instanceof z.ZodLiteral) return this.#standIn(schema.value, value, path);
    if (schema instanceof z.ZodBoolean) return this.#standIn(true, value, path);
    if (schema instanceof z.ZodNumber) return this.#standIn(typeof value === "number" ? value : 1, value, path);
    return this.#standIn(textIn(value), value, path);
  }

  #standIn<T>(standIn: T, written: unknown, path: Path): T {
    if (standIn !== written || typeof written !== "string") this.gaps.push({ path, written });
    return standIn;
  }

  asWritten = (problem: Problem): Problem => ({
    ...problem,
    path: problem.path.map(
      (key, depth) => this.respelt.find(({ path }) => isSame(path, problem.path.slice(0, depth + 1)))?.key ?? key,
    ),
  });
}

/** The rules of the objects in `byPresence` ask only which fields are set, so a gap in one field cannot break them. */
export function salvage<T extends z.ZodType>(
  schema: T,
  written: unknown,
  byPresence: readonly z.ZodType[] = [],
): Salvaged<z.output<T>> {
  const whole = checkShape(schema, written);
  if (whole.value !== undefined) return { value: whole.value, problems: [], sift: (found) => [...found] };

  const repair = new Repair();
  if (areTooMany(whole.problems))
    return { value: repair.retype(schema, {}, []) as z.output<T>, problems: whole.problems, sift: () => [] };
  const respelt = withoutEmptyFields(schema, repair.respell(schema, written, []));
  const value = repair.retype(schema, respelt, []) as z.output<T>;
  const { gaps, unknownFields, asWritten } = repair;
  // The name of a misspelt field is a guess, so what it holds is not blamed for its type.
  const inShape = checkShape(schema, respelt).problems.filter(({ path }) =>
    repair.respelt.every((field) => !isSame(field.path, path)),
  );
  const isNew = ({ path }: Problem): boolean =>
    !gaps.some((gap) => isWithin(path, gap.path)) && !inShape.some((known) => isSame(known.path, path));
  const isBesideGap = ({ path }: Problem): boolean =>
    gaps.some((gap) => {
      const owner = gap.path.slice(0, -1);
      return isWithin(path, owner) && !byPresence.includes(schemaAt(schema, owner) as z.ZodType);
    });
  // zod asks an object's rules only once all that is in it has the right type.
  const inRules = checkShape(schema, value).problems.filter((problem) => isNew(problem) && !isBesideGap(problem));

  // Messages put names in quotes. If a gap held that name, it may be all that is missing.
  const lost = new Set(gaps.flatMap((gap) => (gap.written === undefined ? [] : wordsIn(gap.written))));
  const namesLost = ({ message }: Problem): boolean =>
    [...message.matchAll(/"([^"]+)"/g)].some(([, name = ""]) => lost.has(name));
  const isIdleWarning = ({ warning, path }: Problem): boolean =>
    warning === true && gaps.some((gap) => isSame(gap.path.slice(0, -1), path.slice(0, -1)));
  const problems = [...unknownFields, ...inShape, ...inRules];
  return {
    value,
    problems: problems.map(asWritten),
    sift: (found) =>
      found
        .filter((problem) => isNew(problem) && !inRules.some(({ path }) => isSame(path, problem.path)))
        .filter((problem) => !namesLost(problem) && !isIdleWarning(problem))
        .map(asWritten),
  };
}
