// A path as a source: its files are found, unpacked, read by their formats, and united by column name.
import { resolve } from "node:path";
import { TaskError } from "../../context.ts";
import { localFile, SQLITE_NAME } from "../../files/paths.ts";
import { chooseFormat } from "../choose-format.ts";
import { sameName } from "../engine/rows.ts";
import { quoteName, textOrNull } from "../engine/sql.ts";
import { decompressed, withoutCompression } from "./compression.ts";
import { aboutFile, FILE_NUMBER, inRuns, type PlainFile } from "./file-set.ts";
import { type Found, findFiles } from "./find.ts";
import { FORMATS } from "./formats/formats.ts";
import { type FileColumn, partitionColumns } from "./partitions.ts";
import {
  NO_COLUMNS,
  noRows,
  type Origin,
  type Reader,
  type SourceContext,
  type SourceFile,
  type SourceFormat,
  type SourceSpec,
} from "./source.ts";
import { filesOfPart } from "./split.ts";
import { unitedReader } from "./unite.ts";

interface Member extends PlainFile {
  format: SourceFormat;
  /** The file that was found, which may be an archive. */
  path: string;
}

/** Where a source's files are. */
export interface FileSystem {
  find(path: string, mayBeEmpty: boolean): Promise<Found>;
  /** Brings the files to this machine, and tells where each is. */
  fetch(files: readonly SourceFile[]): Promise<(path: string) => string>;
}

const DISK: FileSystem = { find: findFiles, fetch: async () => localFile };

export function fileOrigin(path: string, spec: SourceSpec, system: FileSystem = DISK): Origin {
  return {
    label: path,
    reason: "UnreadableSource",
    async open(context) {
      const { files, isSet } = await system.find(path, context.selectFiles !== undefined);
      if (isSet && spec.connection === undefined) warnOfOwnSinks(files, context);
      const own = filesOfPart(files, spec.split);
      const selected = (await context.selectFiles?.(own)) ?? own;
      if (selected.length > 0) return readFiles(selected, isSet ? files : [], system, spec, context);
      // The columns of the last file let steps and sinks work as on any other day.
      const quiet = { ...context, quarantine: () => {}, task: { ...context.task, log: () => {} } };
      const sql = await readFiles(files.slice(-1), isSet ? files : [], system, spec, quiet).then((reader) =>
        reader.sql(),
      );
      return { sql: () => `FROM (${sql}) LIMIT 0` };
    },
  };
}

/** From the second run on, such a source would hold every row twice. */
function warnOfOwnSinks(files: readonly SourceFile[], { sinkPaths = [], task }: SourceContext): void {
  const sinks = new Set(sinkPaths.map((path) => resolve(path)));
  for (const { path } of files.filter(({ path }) => sinks.has(resolve(path)))) {
    task.log(`warning: ${path} is a sink of this task, and is read as part of its source; write it to another folder`);
  }
}

/** Partitions get their types from all of `partitioned`, so that these do not depend on which files are read today. */
async function readFiles(
  files: readonly SourceFile[],
  partitioned: readonly SourceFile[],
  system: FileSystem,
  spec: SourceSpec,
  context: SourceContext,
): Promise<Reader> {
  const members = await unpack(files, system, spec, context);
  const partitions = await partitionColumns(
    partitioned.map(({ path }) => path),
    spec.columns,
    context.engine,
  );
  const columns = spec.columns?.filter((column) => !partitions.some(({ name }) => sameName(name, column.name)));
  const ownSpec = { ...spec, columns: columns?.length ? columns : undefined };

  const readers: Reader[] = [];
  for (const run of inRuns(members, ({ format }) => format)) readers.push(...(await openRun(run, ownSpec, context)));
  const united = await unitedReader(readers, context.engine);
  const added = partitions.map((column) => ({ ...column, values: members.map(({ path }) => column.valueFor(path)) }));
  return withFileColumns(united, added, members, spec, context);
}

async function unpack(
  files: readonly SourceFile[],
  system: FileSystem,
  spec: SourceSpec,
  context: SourceContext,
): Promise<Member[]> {
  const copyOf = await system.fetch(files);
  const members: Member[] = [];
  for (const { path } of files) {
    for (const { label, file } of await aboutFile({ label: path }, spec, context, () =>
      contentsOf(path, copyOf(path), spec, context),
    )) {
      await aboutFile({ label }, spec, context, async () => {
        if (spec.format === undefined && SQLITE_NAME.test(label)) {
          throw new TaskError("InvalidSource", "this names a SQLite database; set table or query to what to read");
        }
        const format = chooseFormat(FORMATS, withoutCompression(label), spec.format);
        members.push({ path, label, format, file: await decompressed(file, context), number: members.length + 1 });
      });
    }
  }
  if (spec.entry !== undefined && members.length > 0 && !files.some(({ path }) => isZip(path))) {
    throw new TaskError("InvalidSource", "entry applies to zip archives, and this is none; remove it");
  }
  return members;
}

/** By name, since a workbook is a zip archive too. */
const isZip = (path: string): boolean => /\.zip$/i.test(path);

async function contentsOf(
  path: string,
  copy: string,
  { entry }: SourceSpec,
  context: SourceContext,
): Promise<Omit<PlainFile, "number">[]> {
  if (!isZip(path)) return [{ label: path, file: copy }];
  const { extract } = await import("./zip.ts");
  return (await extract(copy, entry, context)).map(({ name, file }) => ({ label: `${path}/${name}`, file }));
}

/** The fields of a source that are not for its format to take or refuse. */
const COMMON_FIELDS = ["name", "path", "format", "entry", "maxUnpackedSize", "fileColumn", "split"];

function refuseOptions(spec: SourceSpec, { options = [], extensions }: SourceFormat): void {
  const taken = [...COMMON_FIELDS, ...options];
  const [refused] = Object.entries(spec).find(([field, value]) => value !== undefined && !taken.includes(field)) ?? [];
  if (refused) throw new TaskError("InvalidSource", `${refused} does not apply to ${extensions[0]} files; remove it`);
}

/** Files of one format. Their rows come with FILE_NUMBER. */
async function openRun(run: [Member, ...Member[]], spec: SourceSpec, context: SourceContext): Promise<Reader[]> {
  const [{ format }] = run;
  refuseOptions(spec, format);
  if ("openAll" in format) return [await format.openAll(run, spec, context)];
  const readers: Reader[] = [];
  for (const member of run) {
    const reader = await aboutFile(member, spec, context, (own) => format.open(member.file, spec, own));
    readers.push({
      sql: () => `SELECT *, ${member.number} AS ${FILE_NUMBER} FROM (${reader.sql()})`,
      reconsider: () => aboutFile(member, spec, context, async () => (await reader.reconsider?.()) ?? false),
    });
  }
  return readers;
}

type AddedColumn = Pick<FileColumn, "name" | "type"> & { values: (string | null)[] };

/** Puts the partitions and the file's name in place of FILE_NUMBER. A column that the files hold themselves comes first. */
async function withFileColumns(
  reader: Reader,
  partitions: readonly AddedColumn[],
  members: readonly Member[],
  { fileColumn }: SourceSpec,
  { engine }: SourceContext,
): Promise<Reader> {
  const own = (await engine.rows(reader.sql())).columns.map(({ name }) => name).filter((name) => name !== FILE_NUMBER);
  if (own.includes(NO_COLUMNS)) return noRows();
  const added = partitions.filter(({ name }) => !own.some((other) => sameName(other, name)));
  if (fileColumn !== undefined) {
    if ([...own, ...added.map(({ name }) => name)].some((name) => sameName(name, fileColumn))) {
      throw new TaskError(
        "InvalidSource",
        `fileColumn: there is a column "${fileColumn}" already; choose another name`,
      );
    }
    added.push({ name: fileColumn, type: "VARCHAR", values: members.map(({ label }) => label) });
  }
  const lookups = added.map(
    ({ name, type, values }) =>
      `CAST([${values.map(textOrNull).join(", ")}] AS ${type}[])[${FILE_NUMBER}] AS ${quoteName(name)}`,
  );
  const columns = [`* EXCLUDE (${FILE_NUMBER})`, ...lookups].join(", ");
  return { ...reader, sql: () => `SELECT ${columns} FROM (${reader.sql()})` };
}
