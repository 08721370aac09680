// A MySQL table as a sink.
import { join } from "node:path";
import { TaskError } from "../../context.ts";
import { digest } from "../../digest.ts";
import type { Column, Rows } from "../../etl/engine/rows.ts";
import type { SinkContext } from "../../etl/sinks/sink.ts";
import { cascades } from "../tables/failures.ts";
import { LOADS_TABLE, type Loads, loadsIn } from "../tables/loads.ts";
import type { Merge, Table, TableColumn } from "../tables/table.ts";
import type { Mysql } from "./client.ts";
import { mysql } from "./dialect.ts";
import { tuplesIn, writeTuples } from "./inserts.ts";
import { declarationOf, heldBy } from "./types.ts";

const { name: quoted, text } = mysql;

/** What the tables of one session share. */
export interface Transaction {
  database: Mysql;
  /** One in which texts are the same only if their bytes are. */
  collation: string;
  cleared: Set<string>;
  /** New tables by their names. Making one commits, so it is made under another name and shown once it is full. */
  drafts: Map<string, string>;
}

/** An index holds only the beginning of a long value. */
const indexPartOf = ({ name, declared, length = 0 }: TableColumn): string =>
  `${quoted(name)}${length > 100 || /(text|blob)$/.test(declared) ? "(100)" : ""}`;

export class MysqlTable implements Table {
  readonly id: string;
  readonly loads: Loads;
  readonly #schema: string;
  readonly #table: string;
  readonly #transaction: Transaction;
  readonly #context: SinkContext;
  readonly #file: string;

  constructor(schema: string, table: string, transaction: Transaction, context: SinkContext) {
    this.id = `${quoted(schema)}.${quoted(table)}`;
    this.#schema = schema;
    this.#table = table;
    this.#transaction = transaction;
    this.#context = context;
    this.#file = join(context.task.scratch, context.engine.uniqueName("tuples"));
    const name = `${quoted(schema)}.${LOADS_TABLE}`;
    const exists = async (): Promise<boolean> => (await this.#about("TABLES", "1", LOADS_TABLE)).length > 0;
    const create = async (): Promise<void> => {
      await this.#run(`CREATE TABLE IF NOT EXISTS ${name} (table_name varchar(64), load_id varchar(255),
        loaded_at varchar(32) NOT NULL, state longtext NOT NULL, PRIMARY KEY (table_name, load_id)) ${this.#options}`);
    };
    this.loads = loadsIn({ name, dialect: mysql, run: (sql) => this.#run(sql), exists, create }, table);
  }

  async columns(): Promise<TableColumn[] | undefined> {
    const hasTransactions = "(SELECT TRANSACTIONS FROM information_schema.ENGINES AS e WHERE e.ENGINE = t.ENGINE)";
    const [found] = await this.#about("TABLES", `ENGINE, ${hasTransactions}`);
    if (!found) return undefined;
    if (found[0] === null) throw new TaskError("InvalidSink", "this is a view; name a table");
    if (found[1] !== "YES")
      throw new TaskError("InvalidSink", `its engine ${found[0]} cannot undo a failed load; change it to InnoDB`);
    const rows = await this.#about("COLUMNS", "ORDINAL_POSITION, COLUMN_NAME, COLUMN_TYPE, COLUMN_DEFAULT, EXTRA");
    return rows
      .sort(([one], [other]) => Number(one) - Number(other))
      .map(([, name, declared, usual, extra]) => ({
        name: String(name),
        ...heldBy(String(declared)),
        fillsItself: String(usual ?? "NULL") !== "NULL" || /auto_increment/i.test(String(extra)),
        isComputed: /(VIRTUAL|STORED) GENERATED/i.test(String(extra)),
      }));
  }

  declare({ name, type }: Column, isKey: boolean): TableColumn {
    return { name, ...heldBy(declarationOf(type, isKey)) };
  }

  stage(rows: Rows): Promise<void> {
    return writeTuples(rows, this.#file, this.#context.engine);
  }

  async create(columns: readonly TableColumn[], key?: readonly string[]): Promise<void> {
    const draft = `${quoted(this.#schema)}._leat_new_${digest(this.id, 32)}`;
    const definitions = columns.map(({ name, declared }) => `${quoted(name)} ${declared}`);
    const primary = key ? [`PRIMARY KEY (${key.map(quoted).join(", ")})`] : [];
    // An attempt that was killed has left it.
    await this.#run(`DROP TABLE IF EXISTS ${draft}`);
    await this.#run(`CREATE TABLE ${draft} (${[...definitions, ...primary].join(", ")}) ${this.#options}`);
    this.#transaction.drafts.set(this.id, draft);
  }

  async add(columns: readonly TableColumn[]): Promise<void> {
    await this.#run(`ALTER TABLE ${this.id} ${columns.map(({ name, declared }) => `ADD ${quoted(name)} ${declared}`)}`);
  }

  /** TRUNCATE would commit. */
  async clear(): Promise<void> {
    const { cleared } = this.#transaction;
    cleared.add(this.id);
    const children = await this.#run(`
      SELECT CONSTRAINT_SCHEMA, TABLE_NAME FROM information_schema.REFERENTIAL_CONSTRAINTS
      WHERE UNIQUE_CONSTRAINT_SCHEMA = ${text(this.#schema)} AND REFERENCED_TABLE_NAME = ${text(this.#table)}
        AND DELETE_RULE NOT IN ('RESTRICT', 'NO ACTION')`);
    const child = children.map((parts) => parts.map(String).map(quoted).join(".")).find((id) => !cleared.has(id));
    if (child) throw cascades(child);
    await this.#run(`DELETE FROM ${this.id}`);
  }

  /** A merge goes through a temporary table, since ON DUPLICATE KEY would match by any unique index, or by none. */
  async write(columns: readonly TableColumn[], merge?: Merge): Promise<void> {
    const names = columns.map(({ name }) => quoted(name)).join(", ");
    const draft = this.#transaction.drafts.get(this.id);
    if (draft || !merge) return this.#insert(draft ?? this.id, names);

    const fresh = `${quoted(this.#schema)}.${this.#context.engine.uniqueName("merge")}`;
    const index = columns.filter(({ name }) => merge.key.includes(name)).map(indexPartOf);
    await this.#run(`CREATE TEMPORARY TABLE ${fresh} (KEY (${index})) SELECT ${names} FROM ${this.id} LIMIT 0`);
    await this.#insert(fresh, names);
    const sameKey = merge.key.map((name) => `kept.${quoted(name)} = ${fresh}.${quoted(name)}`).join(" AND ");
    const matches = `${this.id} AS kept JOIN ${fresh} ON ${sameKey}`;
    const by = merge.newerBy && quoted(merge.newerBy);
    const isNewer = by ? `WHERE kept.${by} IS NULL OR ${fresh}.${by} > kept.${by}` : "";
    const others = columns.filter(({ name }) => !merge.key.includes(name)).map(({ name }) => quoted(name));
    if (others.length > 0)
      await this.#run(`UPDATE ${matches} SET ${others.map((name) => `kept.${name} = ${fresh}.${name}`)} ${isNewer}`);
    await this.#run(`DELETE ${fresh} FROM ${matches}`);
    await this.#run(`INSERT INTO ${this.id} (${names}) SELECT ${names} FROM ${fresh}`);
  }

  get #options(): string {
    return `ENGINE = InnoDB CHARACTER SET utf8mb4 COLLATE ${this.#transaction.collation}`;
  }

  async #insert(table: string, names: string): Promise<void> {
    for await (const tuples of tuplesIn(this.#file))
      await this.#run(`INSERT INTO ${table} (${names}) VALUES ${tuples}`);
  }

  #about(view: "TABLES" | "COLUMNS", values: string, table = this.#table): Promise<unknown[][]> {
    return this.#run(`SELECT ${values} FROM information_schema.${view} AS t
      WHERE TABLE_SCHEMA = ${text(this.#schema)} AND TABLE_NAME = ${text(table)}`);
  }

  #run(sql: string): Promise<unknown[][]> {
    return this.#transaction.database.all(sql);
  }
}
