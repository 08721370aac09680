import { QueryError } from "../../engine/errors.ts";
import { aboutFile, FILE_NUMBER, inRuns, type PlainFile } from "../file-set.ts";
import { rejecter } from "../malformed.ts";
import type { FileSetFormat, Reader, SourceContext, SourceSpec } from "../source.ts";
import { type TypedReader, withInferredTypes } from "../types/infer.ts";
import { unitedReader } from "../unite.ts";
import { CsvFile } from "./csv-file.ts";
import { rejectMisfits, withMisfits } from "./csv-misfits.ts";
import { isConverted, type Member, provenTypes, textOf } from "./csv-query.ts";

function delimited(extensions: readonly string[], usualDelimiter: string): FileSetFormat {
  async function openAll(files: readonly PlainFile[], spec: SourceSpec, context: SourceContext): Promise<Reader> {
    const members: Member[] = [];
    for (const source of files) {
      const table = await aboutFile(source, spec, context, (own) =>
        CsvFile.open(source.file, spec, usualDelimiter, rejecter(spec, own), own),
      );
      if (table) members.push({ source, table });
    }
    // Files with another delimiter come from another program, which may spell its numbers otherwise.
    const readers: Reader[] = [];
    const families = inRuns(members, ({ table }) => table.layout.dialect.delimiter);
    for (const family of families) readers.push(await read(family, spec, context));
    return unitedReader(readers, context.engine);
  }
  return {
    extensions,
    options: [
      "delimiter",
      "quote",
      "escape",
      "decimal",
      "header",
      "skipLines",
      "nulls",
      "encoding",
      "columns",
      "dateOrder",
      "onMalformed",
    ],
    openAll,
  };
}

export const csv = delimited([".csv"], ",");
export const tsv = delimited([".tsv", ".tab"], "\t");

/** The files are united as text, so that a column's type suits them all. */
async function read(members: readonly Member[], spec: SourceSpec, context: SourceContext): Promise<Reader> {
  const { engine, task } = context;
  // DuckDB's threads start in mid-file, and may take a line inside a value for a row.
  const text = (): string => textOf(members, spec.nulls ?? [], !members.some(({ table }) => table.spansLines));
  async function checkAll(): Promise<void> {
    for (const { source, table } of members) await aboutFile(source, spec, context, () => table.check());
  }
  // On one thread, DuckDB takes a quote that is never closed for the end of the file.
  if (members.some(({ table }) => table.spansLines)) await checkAll();
  const names = (await engine.rows(text())).columns.map(({ name }) => name).filter((name) => name !== FILE_NUMBER);

  /** After a query has failed. If the files were the cause, it mends what can be mended, and tells so. */
  async function recover(): Promise<boolean> {
    const failed = text();
    try {
      await engine.run(`SELECT count(*) FROM (${failed})`);
      return false;
    } catch (error) {
      if (!(error instanceof QueryError && error.concernsData)) throw error;
    }
    await checkAll();
    return text() !== failed;
  }
  async function infer(warn?: (message: string) => void): Promise<TypedReader> {
    const types = provenTypes(members);
    const proven = new Map(names.map((name) => [name, types.get(name.toLowerCase())]));
    try {
      return await withInferredTypes(text, names, engine, {
        ...spec,
        expectsCommas: members[0]?.table.layout.dialect.delimiter === ";",
        padded: true,
        emptyIsNull: members.some(({ table }) => table.layout.allQuoted),
        carried: [FILE_NUMBER],
        proven,
        converted: names.filter((name) => isConverted(proven.get(name))),
        warn,
      });
    } catch (error) {
      if (error instanceof QueryError && error.concernsData && (await recover())) return infer(warn);
      throw error;
    }
  }

  // First, so that rows which are left out have no say in the types of other columns.
  if (spec.onMalformed === "Quarantine" && spec.columns) {
    const trial = await infer();
    if ((await withMisfits(members, text(), trial, engine)).length > 0) {
      await trial.reconsider();
      await rejectMisfits(members, text(), trial, spec, context);
    }
  }
  const warn = (message: string): void => task.log(`warning: ${spec.path}: ${message}`);
  let typed = await infer(warn);
  return {
    sql: () => typed.sql(),
    async refresh() {
      const changes: boolean[] = [];
      for (const { source, table } of members)
        changes.push(await aboutFile(source, spec, context, () => table.refresh(spec)));
      if (changes.includes(true)) typed = await infer(warn);
      return changes.includes(true);
    },
    async reconsider() {
      const changes = [await recover(), await typed.reconsider()];
      if (spec.onMalformed !== "Quarantine") await rejectMisfits(members, text(), typed, spec, context);
      return changes.includes(true);
    },
  };
}
