// Simulates the seeds that it is sent. It has a thread to itself, since it takes over the clock and may load planted bugs.
import { enableCompileCache, registerHooks } from "node:module";
import { parentPort, workerData } from "node:worker_threads";
import { plant } from "./planted-bugs.ts";

// Only the real transport uses these, and they take a second to load.
const UNUSED = { "@kubernetes/client-node": "RequestContext", undici: "Agent" };
registerHooks({
  resolve: (specifier, context, next) =>
    Object.hasOwn(UNUSED, specifier)
      ? { url: `data:text/javascript,export let ${UNUSED[specifier]}`, shortCircuit: true }
      : next(specifier, context),
});
enableCompileCache();
if (workerData.bug) plant(workerData.bug);
const { simulate } = await import("./simulate.ts");

parentPort.on("message", async (seed: number) => {
  const trace = workerData.isTraced ? [] : undefined;
  const verdict = await simulate(seed, trace && ((line) => trace.push(line)));
  // A rejection that nobody handles, which would end the operator, shows only when the event loop turns.
  setImmediate(() => parentPort.postMessage({ ...verdict, trace }));
});
