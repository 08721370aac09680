// A runner that stays, for a test that needs many attempts in another process. It answers each message with a result.
import { attempt } from "../../runner/attempt.ts";

process.on("message", async ({ assignment, scratchIn, memoryLimit = 0 }) => {
  process.env.TMPDIR = scratchIn;
  process.constrainedMemory = () => memoryLimit;
  process.send(await attempt(assignment, { resultFile: "" }, new AbortController().signal));
});
