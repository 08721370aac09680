import { expect, test } from "vitest";
import { resultOf } from "./outcome.ts";

const good = '{"outcome":"Succeeded"}';
const evicted = { status: { conditions: [{ type: "DisruptionTarget", status: "True", message: "drained" }] } };
const deletedAt = (second) => ({
  metadata: { deletionTimestamp: `2026-01-01T00:00:${second + 30}Z`, deletionGracePeriodSeconds: 30 },
});

test.each([
  [
    "the runner's success stands though its Pod was then evicted",
    true,
    { message: good },
    { ...evicted, ...deletedAt(10) },
    "Succeeded",
  ],
  [
    "a failure during an eviction is the eviction's",
    true,
    { exitCode: 1, message: '{"outcome":"Failed"}' },
    evicted,
    "Interrupted Evicted",
  ],
  [
    "a success written by a script does not outweigh the exit code",
    true,
    { exitCode: 137, message: good },
    {},
    "Failed Error",
  ],
  ["a result that was cut short is no success", true, { message: good.slice(3) }, {}, "Failed DamagedResult"],
  ["a container that exits with 0 on being deleted is no success", false, {}, deletedAt(9), "Interrupted Lost"],
  [
    "nor is it once the kubelet has overwritten the time of the deletion",
    false,
    {},
    { metadata: { deletionTimestamp: "2026-01-01T00:00:11Z", deletionGracePeriodSeconds: 0 } },
    "Interrupted Lost",
  ],
  ["a container that was done before it was evicted is one", false, {}, { ...evicted, ...deletedAt(11) }, "Succeeded"],
  ["a node shutting down interrupts a container that exits with 0", false, {}, evicted, "Interrupted Evicted"],
  [
    "exceeding its own storage limit is the task's fault",
    false,
    { exitCode: 137 },
    { status: { reason: "Evicted" } },
    "Failed OutOfStorage",
  ],
  [
    "a container that the node lost is interrupted",
    false,
    { exitCode: 137, reason: "ContainerStatusUnknown" },
    {},
    "Interrupted Lost",
  ],
])("%s", (_, isRunner, terminated, pod, expected) => {
  const ended = {
    isRunner,
    pod: { metadata: {}, ...pod },
    terminated: { exitCode: 0, finishedAt: "2026-01-01T00:00:10Z", ...terminated },
  };
  const { outcome, reason = "" } = resultOf(ended, "");
  expect(`${outcome} ${reason}`.trim()).toBe(expected);
});
