import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { classOfReason } from "../../runner/error-class.ts";
import { documentedReasons, remedies } from "../../scripts/generate/remedies.ts";
import { reasonsInSource } from "./source-reasons.ts";

/** In no status: Kubernetes gives the first two to its Events, and the last becomes the outcome of an action. */
const FOREIGN = ["FailedCreate", "FailedMount", "Refused"];

const documented = documentedReasons().map(([reason]) => reason);
const given = reasonsInSource().filter(({ reason }) => !FOREIGN.includes(reason));
const isOnPage = (reason) => documented.some((one) => (reason instanceof RegExp ? reason.test(one) : one === reason));

test("docs/reasons.md has every reason that the source gives", () => {
  expect(given.filter(({ reason }) => !isOnPage(reason))).toEqual([]);
});

test("the source gives every reason in docs/reasons.md", () => {
  expect(documented.filter((one) => !given.some(({ reason }) => reason === one))).toEqual([]);
});

test("a reason has one row, and so one remedy", () => {
  expect(documented.filter((reason, at) => documented.indexOf(reason) !== at)).toEqual([]);
});

test("a reason that the runner sorts into a class has that class on the page", () => {
  const rows = [...readFileSync("docs/reasons.md", "utf8").matchAll(/^\| `(\w+)`[^|]*\| (\w+) \|.*\|.*\|$/gm)];
  const sorted = rows.filter(([, reason]) => classOfReason(reason) !== "Transient");
  expect(sorted.length).toBeGreaterThan(10);
  for (const [, reason, stated] of sorted) expect(stated, reason).toBe(classOfReason(reason));
});

test("remedies are plain sentences, for the reasons that need one", () => {
  expect(remedies()).toMatchObject({
    MalformedRow: "Mend the line, or set `onMalformed`.",
    ConnectionNotFound: remedies().PoolNotFound,
  });
  expect(remedies()).not.toHaveProperty("Starting");
});
