import { expect, test } from "vitest";
import type { Connection } from "../../../../crds/schema/connections/connection.ts";
import { compile } from "../../definition/compile.ts";
import { NOWHERE } from "../../world.ts";
import { connectionEnv, connectionsOf, needsClaim } from "./connections.ts";

test.each([
  [{}, {}, false],
  [{}, { rateLimit: { requests: 1, per: "1m" } }, true],
  [{ saveTo: "a.csv" }, {}, true],
])("an http task with %j, whose Connection has %j, needs a claim: %s", (fields, spec, isNeeded) => {
  const { workflow } = compile({ tasks: [{ name: "call", http: { connection: "api", ...fields } }] });
  expect(needsClaim(workflow, { connection: () => ({ spec }) })).toBe(isNeeded);
});

test("a warehouse brings the Connection of its staging bucket", () => {
  const specs = { warehouse: { type: "redshift", redshift: { staging: "lake" } }, lake: { type: "s3" } };
  const connection = (name: string) => ({ spec: specs[name as keyof typeof specs] }) as Connection;
  expect(connectionsOf(["warehouse"], { ...NOWHERE, connection })).toEqual(specs);
});

test.each([
  [{ "a-b": { url: "https://one.example" }, "a.b": { secrets: { token: {} } } }, "LEAT_CONNECTION_A_B_URL"],
  [
    { a: { secrets: { sessionToken: {} } }, "a-session": { secrets: { token: {} } } },
    "LEAT_CONNECTION_A_SESSION_TOKEN",
  ],
])("the Connections %j cannot serve one task, as both have %s", (connections, variable) => {
  expect(() => connectionEnv(connections)).toThrow(variable);
});
