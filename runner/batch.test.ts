import { afterEach, expect, test, vi } from "vitest";
import { attemptBatch } from "./batch.ts";

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});

/** Runs one script for each item. `envs` holds what each item after the first changes. */
function batch(script, envs, signal = new AbortController().signal) {
  vi.spyOn(console, "log").mockImplementation(() => {});
  vi.stubEnv("WORD", "first");
  const first = {
    pipeline: "orders",
    task: "job",
    index: 0,
    attempt: 1,
    folder: "orders-1",
    stateFolder: "state",
    connections: {},
    rows: { keep: false, upstream: {} },
    work: { kind: "shell", script },
  };
  const next = envs.map((env, at) => ({ assignment: { index: at + 1 }, env }));
  return attemptBatch({ ...first, next }, {}, signal);
}

test("each item has its own result and variables, and one that fails stops no other", async () => {
  const script = `[ "$WORD" != bad ] || exit 3; echo "{\\"word\\": \\"$WORD\\"}" > "$LEAT_OUTPUT"`;
  expect(await batch(script, [{ WORD: "bad" }, {}, { WORD: "last" }])).toMatchObject({
    outcome: "Succeeded",
    items: {
      0: { outputs: { word: "first" } },
      1: { outcome: "Failed", exitCode: 3 },
      2: { outputs: { word: "first" } },
      3: { outputs: { word: "last" } },
    },
  });
});

test("a stop keeps the results of the items that had ended, and begins no other", async () => {
  const stop = new AbortController();
  const running = batch(`[ "$WORD" = first ] || sleep 60`, [{ WORD: "slow" }, {}], stop.signal);
  console.log.mockImplementation((line) => line.startsWith("Item 1") && stop.abort("SIGTERM"));
  const { outcome, items } = await running;
  expect([outcome, Object.keys(items), items[0].outcome]).toEqual(["Interrupted", ["0"], "Succeeded"]);
});

test("only the items whose outputs no longer fit fail", async () => {
  const script = `[ "$WORD" = small ] || printf '{"x": "%0500000d"}' 0 > "$LEAT_OUTPUT"`;
  const { items } = await batch(script, [{}, {}, {}, {}, { WORD: "small" }]);
  expect(Object.values(items).map(({ reason, outcome }) => reason ?? outcome)).toEqual([
    ...Array(4).fill("Succeeded"),
    "OutputsTooLarge",
    "Succeeded",
  ]);
});
