import { invalidConnection, type OpenConnection } from "../../connections/connection.ts";
import { digest } from "../../digest.ts";
import type { SinkContext } from "../../etl/sinks/sink.ts";
import { partsOfName } from "../tables/dialect.ts";
import { busy } from "../tables/failures.ts";
import type { TableStore } from "../tables/table.ts";
import { Mysql } from "./client.ts";
import { MysqlTable, type Transaction } from "./table.ts";

const LOCK_PATIENCE_SECONDS = 7 * 86_400;

async function begin(database: Mysql): Promise<{ schema?: string; transaction: Transaction }> {
  // What is read after a lock must be what the last holder has left.
  await database.all("SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED");
  const [[schema, collation] = []] = await database.all(`SELECT DATABASE(), (SELECT MIN(COLLATION_NAME)
    FROM information_schema.COLLATIONS WHERE COLLATION_NAME IN ('utf8mb4_0900_bin', 'utf8mb4_nopad_bin'))`);
  return {
    schema: schema ? String(schema) : undefined,
    transaction: { database, collation: String(collation ?? "utf8mb4_bin"), cleared: new Set(), drafts: new Map() },
  };
}

export async function openStore(connection: OpenConnection, context: SinkContext): Promise<TableStore> {
  const database = await Mysql.open(connection, context.task, "InvalidSink");
  const begun = await begin(database).catch((error) => database.close().then(() => Promise.reject(error)));
  const { drafts } = begun.transaction;
  const locks: string[] = [];
  return {
    async table(name) {
      const [table = "", schema = begun.schema] = partsOfName(name, 2, "InvalidSink").reverse();
      if (schema) return new MysqlTable(schema, table, begun.transaction, context);
      throw invalidConnection(connection.name, "names no database; end its URL with one, as in /shop");
    },
    async lock(name) {
      const lock = `'leat ${digest(name, 32)}'`;
      const [[got] = []] = await database.all(`SELECT GET_LOCK(${lock}, ${LOCK_PATIENCE_SECONDS})`);
      if (Number(got) !== 1) throw busy("the wait for another load of this table was cut short");
      locks.push(lock);
    },
    async commit() {
      await database.finish("COMMIT");
      if (drafts.size > 0)
        await database.finish(`RENAME TABLE ${[...drafts].map(([id, draft]) => `${draft} TO ${id}`)}`);
      drafts.clear();
      await database.finish(`DO ${locks.splice(0).map((lock) => `RELEASE_LOCK(${lock})`)}`);
    },
    async close() {
      try {
        if (drafts.size === 0) return;
        await database.finish("ROLLBACK");
        await database.finish(`DROP TABLE ${[...drafts.values()]}`);
      } finally {
        await database.close();
      }
    },
  };
}
