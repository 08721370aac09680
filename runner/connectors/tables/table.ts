// What a system with tables must offer. `sink.ts` makes the modes, drift, exact casts and safe retries out of it.
import type { Column, Rows } from "../../etl/engine/rows.ts";
import type { Loads } from "./loads.ts";

export interface TableColumn {
  name: string;
  /** Its type in the system's words, such as `numeric(10,2)`. */
  declared: string;
  /** DuckDB's type for the same values. Without one, values go as text, and the system must refuse what it would change. */
  type?: string;
  /** The most characters of text. */
  length?: number;
  /** The digits that a time keeps of a second, if fewer than six. */
  fraction?: number;
  /** For a number too long for DuckDB, which goes as text: the digits that it keeps after the point. */
  places?: number;
  /** It has a default, so rows need not bring it. */
  fillsItself?: boolean;
  /** Told by a system that would refuse a null only as it commits. */
  isRequired?: boolean;
  /** The system computes it, so it cannot be written. */
  isComputed?: boolean;
}

export interface Merge {
  key: readonly string[];
  newerBy?: string;
}

/** The methods are called in this order. Column names are spelled as the table has them. */
export interface Table {
  /** The same for every spelling of the table's name. */
  id: string;
  loads: Loads;
  /**
   * For a system that makes tables outside the transaction: whether an attempt of this load made it, and has not filled it.
   * Such a table shows before its rows do, and others may fill it meanwhile, so its `create` forgets the earlier loads itself.
   */
  awaitsThisLoad?(): Promise<boolean>;
  /** What it has at this moment, or nothing if it is missing. */
  columns(): Promise<TableColumn[] | undefined>;
  /**
   * For a table that exists: whether nothing, such as a trigger, can tell the order in which its rows are added.
   * A system that cannot be sure has no such method.
   */
  ignoresOrder?(): Promise<boolean>;
  /** The column to make for one of the rows. Its `type`, `length` and `fraction` are those that `columns` will give. */
  declare(column: Column, isKey: boolean): TableColumn;
  /**
   * Runs the rows' query exactly once, and puts them where no reader looks. They have the names, order and types of
   * `columns`, with VARCHAR for a column of no type. The table may not exist yet.
   * A system whose `write` can follow the rows as they come calls `onFlow`, and the methods below then begin at once.
   */
  stage(rows: Rows, columns: readonly TableColumn[], onFlow?: () => void): Promise<void>;
  create(columns: readonly TableColumn[], key?: readonly string[]): Promise<void>;
  add(columns: readonly TableColumn[]): Promise<void>;
  /** Removes every row, within the transaction. All of a transaction's `create` and `add` come before this. */
  clear(): Promise<void>;
  /** Adds the staged rows, within the transaction. For a merge their keys are distinct, and never null. */
  write(columns: readonly TableColumn[], merge?: Merge): Promise<void>;
}

/** A session. The sinks of a task that name one Connection share it, and so commit together. */
export interface TableStore {
  table(name: string): Promise<Table>;
  /** Waits until no other session holds this name, and holds it until the commit. Some systems have no such thing. */
  lock?(name: string): Promise<void>;
  /** Ends the transaction. Another may follow. */
  commit(): Promise<void>;
  /** Discards what was not committed, and whatever was staged. */
  close(): Promise<void>;
}
