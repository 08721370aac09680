import type { Compression, Sink, WriteOption } from "../../../crds/schema/etl/sink.ts";
import type { Rendered } from "../../../crds/schema/fields.ts";
import type { TaskContext } from "../../context.ts";
import type { Engine } from "../engine/engine.ts";
import type { Place } from "../engine/errors.ts";
import type { Column, Rows } from "../engine/rows.ts";
import { NO_COLUMNS } from "../sources/source.ts";

export type SinkSpec = Rendered<Sink>;
export type FileSinkSpec = SinkSpec & { path: string };

/** How a message names a sink. */
export const nameOfSink = ({ connection, path, table }: SinkSpec): string =>
  connection === undefined ? `${path}` : [connection, table ?? path].filter(Boolean).join(", ");

/** Whether the sink keeps a record of the load, for a retry to find. The other modes can simply be done again. */
export const isRecorded = ({ mode }: SinkSpec): boolean => mode === "Append" || mode === "FailIfExists";

export interface SinkContext {
  engine: Engine;
  task: TaskContext;
  /** A sink that already holds the load with this id does not add it again. */
  loadId: string;
  isOnlySink?: boolean;
  /** The task's field. Without it, a sink keeps the rows' order if it has one. */
  ordered?: boolean;
  /** What an incremental task remembers. A sink that has `recall` commits it with the rows. */
  memory?: {
    id: string;
    /** It is known once all rows are staged. */
    content(): string;
  };
}

/** One load into an open sink. */
export interface Writer {
  /** Takes all the rows, running their query exactly once, and changes nothing that a reader of the sink can see. */
  stage(rows: Rows): Promise<void>;
  /**
   * Takes the sink's lock, and does whatever depends on what the sink holds and may still fail, unseen by readers.
   * Every task prepares its sinks in the same order, so that none waits for a task that waits for it.
   */
  prepare?(): Promise<void>;
  /** Shows the staged rows: in one step, unless the sink commits in batches. */
  commit(): Promise<void>;
  /** Releases everything, and discards what was not committed. It is called whatever happened. */
  close(): Promise<void>;
}

/** A kind of sink, such as a file. */
export interface Destination extends Place {
  /** Refuses what can be refused before any row is read. */
  open(context: SinkContext): Promise<Writer>;
  /** The content of the last memory with this id that the sink has committed. */
  recall?(id: string, context: SinkContext): Promise<string | undefined>;
}

/** A way to write one plain local file, whose name may have no extension. */
export interface SinkFormat {
  extensions: readonly string[];
  /** The options that it takes. Any other is refused before `write`. */
  options?: readonly WriteOption[];
  /**
   * For a format that compresses inside the file: the values of `compression` that `write` honours.
   * Without this it is text, and the file is compressed as a whole afterwards.
   */
  codecs?: readonly Compression[];
  /** Its columns have no types of their own, so those that `read` finds in the values widen under any drift policy. */
  typesByValue?: boolean;
  /** It numbers its rows, and so gains nothing from getting them in any order. */
  needsOrder?: boolean;
  /** Runs the rows' query exactly once. The file may exist, and is then overwritten in place. */
  write(rows: Rows, file: string, spec: SinkSpec, context: SinkContext): Promise<void>;
  /**
   * For Append and Merge: a file's rows in order, such that writing them again changes no value. The query may be run
   * many times. Gives nothing for a file that tells no columns. `names` are those of the rows on their way in.
   */
  read?(file: string, spec: SinkSpec, context: SinkContext, names: readonly string[]): Promise<Rows | undefined>;
  /** An expression for the column as `read` would give it back, if that is not as it is: such as `to_json("a")`. */
  stored?(column: Column): string;
}

/** Whether the rows come from a source that told no columns, such as a file of no bytes. */
export const hasNoColumns = ({ columns }: Rows): boolean => columns.every(({ name }) => name === NO_COLUMNS);
