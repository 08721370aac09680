import type { FormatOption, Source } from "../../../crds/schema/etl/source.ts";
import type { Rendered } from "../../../crds/schema/fields.ts";
import type { TaskContext } from "../../context.ts";
import type { Engine } from "../engine/engine.ts";
import type { Place } from "../engine/errors.ts";
import type { Column } from "../engine/rows.ts";
import type { PlainFile } from "./file-set.ts";
import type { Divert } from "./malformed.ts";
import type { Unpacking } from "./unpacking.ts";

export type SourceSpec = Rendered<Source>;

export interface SourceContext {
  engine: Engine;
  task: TaskContext;
  /** Takes malformed rows, if the task has dead letters. */
  quarantine?: Divert;
  /** Absent when a sink reads back its own file. */
  unpacking?: Unpacking;
  /** Where the task writes. */
  sinkPaths?: readonly string[];
  /** Takes about how many rows a file holds, from a format for which DuckDB cannot tell. It serves only to show progress. */
  expectRows?(count: number): void;
  /** Narrows the files that a path has found. If none is left, the source has no rows. */
  selectFiles?(files: readonly SourceFile[]): readonly SourceFile[] | Promise<readonly SourceFile[]>;
  /**
   * For a source that can filter: the rows of an incremental load. It may give more than these.
   * One that cannot know its columns beforehand names none, and may then get a range of text too.
   */
  windowOf?(columns?: readonly Column[]): Promise<Window | undefined>;
}

/** The rows whose column is in this range, or null. The ends are digits, or times in UTC as `2026-01-01 06:00:00`. */
export interface Window {
  column: Column;
  from: string;
  before?: string;
}

export interface SourceFile {
  /** As the source's `path` would name it: relative to the workspace, unless that is absolute. */
  path: string;
  size: number;
  /** In milliseconds since 1970. */
  modified: number;
  /** Of an object in a bucket: it changes when the content does, and only this version is read. */
  version?: string;
}

/** An open source. Whatever DuckDB cannot read in place has been brought into the scratch folder. */
export interface Reader {
  /** A query for the rows, in order. It may be run more than once. */
  sql(): string;
  /**
   * For a source whose types are a guess from its first rows, and whose query fails on a value that contradicts it:
   * settles the types from all rows, and tells whether `sql()` has changed.
   */
  reconsider?(): Promise<boolean>;
  /** For a query that relies on what its files held when they were opened: mends it if they have changed, and tells so. */
  refresh?(): Promise<boolean>;
  acknowledgement?: Acknowledgement;
}

/** Of a source that is told what has been loaded, such as a topic. */
export interface Acknowledgement {
  /** Names what was read. A retry that has read something else is another load, which no sink passes over. */
  extent: string;
  /** Once the rows are approved, and before any sink changes. */
  prepare(): Promise<void>;
  /** Once every sink has committed. */
  commit(): Promise<void>;
}

/** What stands in for the columns of a source that tells none, since SQL has no table without one. */
export const NO_COLUMNS = "leat_no_columns";

/** For a source with no rows and no known columns, such as a file of no bytes. */
export const noRows = (): Reader => ({ sql: () => `SELECT NULL AS ${NO_COLUMNS} WHERE false` });

/** A kind of source, such as a file or an upstream task. */
export interface Origin extends Place {
  open(context: SourceContext): Promise<Reader>;
}

interface Readable {
  extensions: readonly string[];
  /** The options that it takes. Any other is refused before it opens a file. */
  options?: readonly FormatOption[];
}

/** A way to read one plain local file, already found and unpacked. Its name may have no extension. */
export interface SingleFileFormat extends Readable {
  open(file: string, spec: SourceSpec, context: SourceContext): Promise<Reader>;
}

/** A format that reads many files faster together. Its rows have the column FILE_NUMBER. */
export interface FileSetFormat extends Readable {
  openAll(files: readonly PlainFile[], spec: SourceSpec, context: SourceContext): Promise<Reader>;
}

export type SourceFormat = SingleFileFormat | FileSetFormat;
