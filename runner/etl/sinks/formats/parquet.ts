import type { Engine } from "../../engine/engine.ts";
import type { Column, Rows } from "../../engine/rows.ts";
import { fileList, quoteName, quoteText } from "../../engine/sql.ts";
import { hasUnion } from "../../engine/unbuffered.ts";
import type { SinkFormat } from "../sink.ts";

/** Quoted field names are matched too, so that they are left alone. */
const HUGE_INTEGER = /"(?:[^"]|"")*"|'(?:[^']|'')*'|(\bU?HUGEINT\b)/g;

const CODECS = { Snappy: "snappy", Zstd: "zstd", Gzip: "gzip", Lz4: "lz4_raw", Brotli: "brotli", None: "uncompressed" };

/** Parquet keeps an interval's time as 32 bits of milliseconds, and DuckDB would cut it to that. */
function storableInterval(name: string): string {
  const value = quoteName(name);
  const fault = `Parquet cannot hold a value of the interval "${name}" exactly; make it seconds with epoch()`;
  return `CASE WHEN microsecond(${value}) % 1000 <> 0 OR hour(${value}) >= 1193 OR ${value} < INTERVAL 0 DAY
    THEN error(${quoteText(fault)}) ELSE ${value} END`;
}

/** A sum of integers has 128 bits. Parquet has no such type, and DuckDB would round it to a double. */
function exactly({ name, type }: Column): string {
  if (type === "INTERVAL") return storableInterval(name);
  const exact = type.replaceAll(HUGE_INTEGER, (token, huge) => (huge ? "DECIMAL(38,0)" : token));
  return exact === type ? quoteName(name) : `CAST(${quoteName(name)} AS ${exact})`;
}

async function isBatched(copy: string, engine: Engine): Promise<boolean> {
  const [writer] = await engine.plan(copy);
  return writer?.name === "BATCH_COPY_TO_FILE";
}

export const parquet: SinkFormat = {
  extensions: [".parquet"],
  codecs: Object.keys(CODECS) as (keyof typeof CODECS)[],
  async write(rows, file, { compression = "Snappy" }, { engine }) {
    const values = rows.columns.map((column) => `${exactly(column)} AS ${quoteName(column.name)}`);
    const copying = ({ sql }: Rows): string => `COPY (SELECT ${values.join(", ")} FROM (${sql}))
      TO ${quoteText(file)} (FORMAT parquet, COMPRESSION ${CODECS[compression]}, USE_TMP_FILE false)`;
    // Unless it writes in batches, as it cannot on one thread, DuckDB moves a branch's last rows to the end of the file.
    const losesOrder = !engine.mayReorder && hasUnion(rows.sql) && !(await isBatched(copying(rows), engine));
    await engine.run(copying(losesOrder ? await engine.store(rows.sql) : rows));
  },
  read: (file, _, { engine }) => engine.rows(`FROM read_parquet(${fileList([file])}, hive_partitioning = false)`),
  stored: exactly,
};
