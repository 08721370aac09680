import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import { expressions, lines, sql } from "../testing/text.ts";
import { type Spec, Workspace } from "../testing/workspace.ts";

type Step = NonNullable<Spec["steps"]>[number];
type Join = Omit<NonNullable<Step["join"]>, "with">;

const files = {
  "orders.csv": lines("id,shop", "1,7", "2,8", "3,", "4,9"),
  "shops.csv": lines("shop,since", "7,1", "7,3", "9,2", "5,0", ",9"),
  "header.csv": lines("shop,since"),
  "blank.csv": "",
};
const sources = {
  from: { path: "orders.csv" },
  with: ["shops", "header", "blank"].map((name) => ({ name, path: `${name}.csv` })),
};

async function outcome(steps: Step[], from = sources.from): Promise<{ rows: string[]; rowsRead: unknown }> {
  const workspace = new Workspace(files);
  const { outputs } = await workspace.run({ ...sources, from, steps, to: [{ path: "out.csv" }] });
  const rows = workspace.read("out.csv").split("\n").slice(0, -1);
  expect(outputs?.rowsWritten).toBe(rows.slice(1).length);
  return { rows, rowsRead: outputs?.rowsRead };
}

describe("join", () => {
  const using = ["shop"];
  const later = sql`input.shop = shops.shop AND since >= ${2}`;

  test.each<[Join, string[]]>([
    [{ using }, ["1,7,1", "1,7,3", "4,9,2"]],
    [{ using, type: "Left" }, ["1,7,1", "1,7,3", "2,8,", "3,,", "4,9,2"]],
    [{ using, type: "Right" }, [",,9", ",5,0", "1,7,1", "1,7,3", "4,9,2"]],
    [{ using, type: "Full" }, [",,9", ",5,0", "1,7,1", "1,7,3", "2,8,", "3,,", "4,9,2"]],
    [{ using, type: "Semi" }, ["1,7", "4,9"]],
    [{ using, type: "Anti" }, ["2,8", "3,"]],
    [{ condition: later }, ["1,7,7,3", "4,9,9,2"]],
    [{ condition: later, type: "Semi" }, ["1,7", "4,9"]],
    [{ using, condition: sql`since > 2`, type: "Anti" }, ["2,8", "3,", "4,9"]],
    [{ using, condition: sql`since = 1 OR since = 2`, type: "Left" }, ["1,7,1", "2,8,", "3,,", "4,9,2"]],
    [{ using, condition: sql`id >= since`, type: "AsOf" }, ["1,7,1", "2,8,", "3,,", "4,9,2"]],
    [{ condition: sql`input.id > shops.since`, type: "AsOf" }, ["1,7,5,0", "2,8,7,1", "3,,9,2", "4,9,7,3"]],
    [{ condition: sql`false` }, []],
    [{ condition: sql`false`, type: "Semi" }, []],
    [{ condition: sql`true`, type: "Anti" }, []],
  ])("%j", async (join, result) => {
    const { rows, rowsRead } = await outcome([{ join: { with: "shops", ...join } }]);
    expect({ rows: rows.slice(1).sort(), rowsRead }).toEqual({ rows: result, rowsRead: 4 });
  });

  test("Cross pairs every row with every other", async () => {
    const { rows } = await outcome([{ join: { with: "shops", type: "Cross" } }]);
    expect(rows[0]).toBe("id,shop,shops_shop,since");
    expect(new Set(rows.slice(1)).size).toBe(20);
  });

  test.each<[Join, number]>([
    [{ using }, 0],
    [{ using, type: "Left" }, 4],
    [{ using, type: "Right" }, 0],
    [{ using, type: "Full" }, 4],
    [{ using, type: "Semi" }, 0],
    [{ using, condition: sql`id > 0`, type: "Semi" }, 0],
    [{ using, type: "Anti" }, 4],
    [{ type: "Cross" }, 0],
  ])("%j with an empty source still reads every row", async (join, count) => {
    for (const name of ["header", "blank"]) {
      const { rows, rowsRead } = await outcome([{ join: { with: name, ...join } }]);
      expect([rows.length - 1, rowsRead]).toEqual([count, 4]);
    }
  });

  test("Full keeps a key that is text on one side", async () => {
    const workspace = new Workspace({ ...files, "shops.csv": lines("shop", "07", "9") });
    const steps: Step[] = [{ join: { with: "shops", using, type: "Full" } }, { sort: expressions("id") }];
    expect(await workspace.csv({ ...sources, steps })).toBe(lines("id,shop", "1,7", "2,8", "3,", "4,9", ",07"));
  });
});

test.each<[string, Step[], string[]]>([
  ["limit", [{ limit: 2 }], ["id,shop", "1,7", "2,8"]],
  ["limit 0", [{ limit: 0 }], ["id,shop"]],
  ["limit after sort", [{ sort: expressions("id DESC") }, { limit: 1 }], ["id,shop", "4,9"]],
  [
    "union",
    [{ filter: sql`id = 1` }, { union: ["blank", "header", "shops"] }, { limit: 3 }],
    ["id,shop,since", "1,7,", ",7,1", ",7,3"],
  ],
  ["sql that stops early", [{ sql: sql`SELECT id FROM input LIMIT ${1}; -- one` }], ["id", "1"]],
  ["sql that ignores its input", [{ sql: sql`SELECT count(*) AS n FROM shops` }], ["n", "5"]],
  [
    "sql that reads its input twice",
    [{ sql: sql`WITH top AS (SELECT max(id) AS id FROM input) FROM input JOIN top USING (id)` }],
    ["id,shop", "4,9"],
  ],
  [
    "sql after sql",
    [
      { sql: sql`SELECT id, 'a' AS note FROM input ORDER BY id DESC` },
      { sql: sql`SELECT id, upper(note) AS up FROM input LIMIT 1` },
    ],
    ["id,up", "4,A"],
  ],
  ["sql that pivots", [{ sql: sql`PIVOT input ON shop IN (7, 8) USING sum(id)` }], ["7,8", "1,2"]],
])("%s counts every row once", async (_, steps, rows) => {
  expect(await outcome(steps)).toEqual({ rows, rowsRead: 4 });
});

test("dedupe keeps the first or the latest of each key, in order", async () => {
  const maybe = fc.option(fc.nat(30), { freq: 8 });
  const rows = await fc.sample(fc.tuple(maybe, fc.option(fc.nat(1)), maybe), { seed: 4, numRuns: 5000 });
  const csv = rows.map((row, id) => [id, ...row].join());
  const workspace = new Workspace({ "in.csv": lines("id,a,b,version", ...csv) });
  const kept = (beats: (version: number, best: number) => boolean): string => {
    const best = new Map<string, { id: number; version: number }>();
    for (const [id, [a, b, value]] of rows.entries()) {
      const [key, version] = [`${a},${b}`, value ?? -1];
      const holder = best.get(key);
      if (!holder || beats(version, holder.version)) best.set(key, { id, version });
    }
    const ids = new Set([...best.values()].map(({ id }) => id));
    return lines("id,a,b,version", ...csv.filter((_, id) => ids.has(id)));
  };
  const dedupe = (latestBy?: string) =>
    workspace.csv({ from: { path: "in.csv" }, steps: [{ dedupe: { by: ["a", "b"], latestBy } }] });
  expect(await dedupe()).toBe(kept(() => false));
  expect(await dedupe("version")).toBe(kept((version, best) => version >= best));
});

test("select takes a column's name as it stands, spaces and all", async () => {
  const steps = [{ select: expressions("id", 'shop AS "id shop"') }, { select: expressions("id shop") }, { limit: 1 }];
  expect((await outcome(steps)).rows).toEqual(["id shop", "7"]);
});

test("dedupe compares whole rows by default, nested values and nulls included", async () => {
  const steps = [
    { select: expressions("{odd: nullif(id % 2, 0)} AS v", "NULL AS none") },
    { dedupe: {} },
    { flatten: {} },
  ];
  expect((await outcome(steps)).rows).toEqual(["v_odd,none", "1,", ","]);
});

describe("a source with no columns", () => {
  const blank = { path: "blank.csv" };
  const any: Step[] = [
    { derive: expressions("a + 1 AS b") },
    { filter: sql`b > 0` },
    { cast: [{ column: "a", type: "DATE" }] },
    { dedupe: { by: ["a"] } },
    { join: { with: "shops", using: ["shop"] } },
    { sql: sql`FROM input WHERE c > 1` },
    { select: expressions("d") },
  ];

  test.each<[string, Step[], string[]]>([
    ["gives an empty result", any, []],
    ["is counted", [...any, { aggregate: { values: expressions("count(*) AS n", "sum(d) AS d") } }], ["n,d", "0,"]],
    ["loses no row of a union", [{ union: ["shops"] }, { limit: 1 }], ["shop,since", "7,1"]],
    [
      "loses no row of a query",
      [{ sql: sql`SELECT count(since) AS n FROM shops LEFT JOIN input USING (shop)` }],
      ["n", "5"],
    ],
  ])("%s", async (_, steps, rows) => {
    expect(await outcome(steps, blank)).toEqual({ rows, rowsRead: 0 });
  });
});

test("a query on a source with no columns may use them as any type", async () => {
  const steps = [{ sql: sql`SELECT upper(name) AS a, year(day) AS b FROM input` }];
  expect(await new Workspace(files).csv({ from: { path: "blank.csv" }, steps })).toBe("a,b\n");
});

test("a source with only a header passes through every step", async () => {
  const steps: Step[] = [
    { bin: { column: "since", width: 10 } },
    { flatten: {} },
    { cast: [{ column: "since", type: "DATE" }] },
    { mask: [{ column: "shop", keepLast: 1 }] },
    { dedupe: { by: ["shop"], latestBy: "since" } },
    { sql: sql`FROM input` },
  ];
  expect((await outcome(steps, { path: "header.csv" })).rows).toEqual(["shop,since,since_bin"]);
});

test.each<[Step, string]>([
  [{ derive: expressions("shpo AS s") }, 'its input has no column "shpo"; did you mean "shop"?'],
  [{ cast: [{ column: "shpo", type: "DATE" }] }, 'did you mean "shop"?'],
  [{ mask: [{ column: "shpo" }] }, 'did you mean "shop"?'],
  [{ mask: [{ column: "shop" }, { column: "SHOP" }] }, 'it lists "shop" twice'],
  [{ flatten: { column: "shpo" } }, 'did you mean "shop"?'],
  [{ bin: { column: "shpo", width: 1 } }, 'did you mean "shop"?'],
  [{ dedupe: { latestBy: "shpo" } }, 'did you mean "shop"?'],
  [{ join: { with: "shops", condition: sql`id = shops.snce` } }, 'shops has no column "snce"; did you mean "since"?'],
  [{ join: { with: "shops", condition: sql`id = snce` } }, 'did you mean "since"?'],
  [{ union: ["shop"] }, 'did you mean "shops"?'],
  [{ limit: -1 }, "0 or more"],
  [{ sql: sql`SELECT i.shpo FROM input i` }, 'did you mean "shop"?'],
  [{ sql: sql`SELECT id, shop AS id FROM input` }, 'two columns named "id"'],
  [{ sql: sql`DELETE FROM input` }, "syntax error"],
  [{ sql: sql`PIVOT input ON shop USING sum(id)` }, "must list its values"],
])("a fault in %j is named", async (step, message) => {
  const error = await new Workspace(files).failure({ ...sources, steps: [step] });
  expect(error.message).toContain(`step 1 (${Object.keys(step)}): `);
  expect(error.message).toContain(message);
});

test("a step that reads its input early does not take the blame for it", async () => {
  const steps = [{ derive: expressions("('x' || id)::DATE AS day") }, { sql: sql`FROM input` }];
  expect((await new Workspace(files).failure({ ...sources, steps })).message).toMatch(/^step 1 \(derive\)/);
});

test.each<[string, Step[]]>([
  ["derive", [{ derive: expressions("count(*) OVER (PARTITION BY digit) AS digit") }]],
  ["cast", [{ cast: [{ column: "digit", type: "VARCHAR", safe: true }] }]],
  ["flatten", [{ derive: expressions("[digit] AS list") }, { flatten: { column: "list" } }]],
  [
    "union and dedupe",
    [{ derive: expressions("-id AS key") }, { union: ["same"] }, { dedupe: { by: ["id"] } }, { filter: sql`key <= 0` }],
  ],
  ["union and limit", [{ filter: sql`id < 300000` }, { union: ["rest", "same"] }, { limit: 400_000 }]],
  ["sql", [{ sql: sql`SELECT id FROM input` }]],
])("rows keep their order through %s", async (_, steps) => {
  const workspace = new Workspace();
  await workspace.query(`COPY (SELECT range AS id, range % 10 AS digit FROM range(400000)) TO 'same.parquet';
    COPY (FROM 'same.parquet' WHERE id >= 300000) TO 'rest.parquet'`);
  const named = ["same", "rest"].map((name) => ({ name, path: `${name}.parquet` }));
  await workspace.run({ from: { path: "same.parquet" }, with: named, steps, to: [{ path: "out.parquet" }] });
  const inPlace =
    "SELECT count(*), sum((id = file_row_number)::INT) FROM read_parquet('out.parquet', file_row_number = true)";
  expect(await workspace.query(inPlace)).toEqual([["400000", "400000"]]);
});
