import { expect, test } from "vitest";
import { Etl } from "./etl.ts";

const faultsOf = (fields: object): string[] =>
  Etl.safeParse({ from: { path: "in.csv" }, ordered: false, ...fields }).error?.issues.map(({ message }) => message) ??
  [];

const merged = { path: "out.csv", mode: "Merge", key: ["id"] };

test.each([
  {},
  { to: [{ path: "out.csv" }, merged] },
  { to: [{ path: "out.csv" }, { path: "out.xlsx" }] },
  { to: [{ path: "out.xlsx", format: "csv" }] },
  { to: [{ connection: "db", table: "orders", mode: "Merge", key: ["id"] }] },
  { steps: [{ sort: ["id"] }, { limit: 3 }] },
  { steps: [{ sort: ["id"] }], to: [merged], ordered: true },
])("ordered is accepted with %j", (fields) => expect(faultsOf(fields)).toEqual([]));

test.each([
  { steps: [{ sort: ["id"] }] },
  { to: [merged] },
  { to: [{ path: "out.csv", batchRows: 10 }] },
  { to: [{ path: "out.xlsx" }] },
  { to: [{ path: "{{ ds }}.XLSX", mode: "Append" }] },
  { to: [{ path: "out", format: "xlsx", rowsPerFile: 10 }] },
  { to: [{ path: "out.sqlite", table: "orders" }, { path: "https://example.com/orders" }] },
])("ordered: false is refused with %j", (fields) => {
  expect(faultsOf(fields)).toEqual([expect.stringMatching(/^ordered cannot be false, as /)]);
});
