// One attempt: read the assignment, do it, write the result.
import { writeFileSync } from "node:fs";
import { finished } from "node:stream";
import type { Result } from "../crds/schema/assignment.ts";
import { attempt } from "./attempt.ts";
import { attemptBatch } from "./batch.ts";
import { takeSecretCopies } from "./connections/secrets.ts";
import {
  ASSIGNMENT_VARIABLE,
  type Delivery,
  decodeAssignment,
  resultForLog,
  SKIP_EXIT_CODE,
  STANDBY_FLAG,
} from "./contract.ts";

async function deliver(
  result: Result,
  { resultFile, maxResultBytes = Number.POSITIVE_INFINITY }: Delivery,
): Promise<void> {
  const encoded = JSON.stringify(result);
  const { pointer, text } =
    Buffer.byteLength(encoded) <= maxResultBytes ? { pointer: encoded, text: "" } : resultForLog(encoded);
  writeFileSync(resultFile, pointer);
  // Pipes are written asynchronously, so wait for both before exiting. Standard error goes first, to leave the result last.
  await new Promise((resolve) => process.stderr.write("", resolve));
  await new Promise((resolve) => process.stdout.write(text, resolve));
}

function exitCodeOf({ outcome, exitCode }: Result): number {
  if (outcome === "Succeeded" || outcome === "NotYet") return 0;
  return outcome === "Skipped" ? SKIP_EXIT_CODE : exitCode || 1;
}

/** Ends the process if its input ends first, as it does when no task was left for it. */
async function awaitVariables(): Promise<void> {
  await import("./tasks/script.ts");
  let line = "";
  for await (const text of process.stdin.setEncoding("utf8").iterator({ destroyOnReturn: false })) {
    line += text;
    if (line.endsWith("\n")) return void Object.assign(process.env, JSON.parse(line));
  }
  process.exit(0);
}

if (process.argv.includes(STANDBY_FLAG)) await awaitVariables();
const encoded = process.env[ASSIGNMENT_VARIABLE];
if (!encoded) {
  console.error(
    `$${ASSIGNMENT_VARIABLE} is not set. The operator and \`leat run\` start the runner; it is not run by hand.`,
  );
  process.exit(2);
}
delete process.env[ASSIGNMENT_VARIABLE];
takeSecretCopies(process.env);
const { assignment, delivery } = decodeAssignment(encoded);

const stop = new AbortController();
for (const signal of ["SIGTERM", "SIGINT", "SIGHUP"]) process.on(signal, () => stop.abort(signal));
if (delivery.tethered) finished(process.stdin.resume(), () => stop.abort("SIGTERM"));
// Whoever read the log may be gone, and the script must still be stopped in good order.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => stop.abort("SIGTERM"));

const result = await (assignment.next ? attemptBatch : attempt)(assignment, delivery, stop.signal);
await deliver(result, delivery);
process.exit(exitCodeOf(result));
