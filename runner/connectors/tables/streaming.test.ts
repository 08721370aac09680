import { readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { SinkWorkspace } from "../../etl/sinks/testing/loading.ts";
import { GrowingFile } from "./growing-file.ts";
import { Spool } from "./spool.ts";

const MIB = 2 ** 20;

test("rows from a server go to disk as they come, and wait in no more than one chunk", async () => {
  const workspace = new SinkWorkspace();
  const context = { task: workspace.context(), engine: await workspace.engine() };
  const { scratch } = context.task;
  const held = [];
  await Spool.of({}, context, async (spool) => {
    for (let bytes = 1024; bytes <= 4 * MIB; bytes += 1024) {
      spool.add(`${"x".repeat(1023)}\n`);
      held.push(bytes - statSync(join(scratch, readdirSync(scratch)[0])).size);
    }
    return [{ name: "text", type: "VARCHAR" }];
  });
  expect(Math.max(...held)).toBeLessThan(MIB);
});

test("rows for a server are read in bounded chunks, each only when the server takes it", async () => {
  const workspace = new SinkWorkspace({ rows: "a".repeat(4 * MIB) });
  const chunks = new GrowingFile("rows").chunks();
  const { value: first } = await chunks.next();
  expect(first.length).toBeLessThan(MIB);
  // What had been read ahead would still be the old letter.
  writeFileSync("rows", "b".repeat(4 * MIB));
  const rest = Buffer.concat(await Array.fromAsync(chunks));
  expect(rest.equals(Buffer.from(workspace.read("rows").slice(first.length)))).toBe(true);
});
