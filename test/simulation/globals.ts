// Puts Node's clocks, timers and randomness under a Scheduler, so that the operator runs unchanged.
import { syncBuiltinESMExports } from "node:module";
import timers from "node:timers/promises";
import type { Scheduler } from "./scheduler.ts";

export function takeOverGlobals(scheduler: Scheduler): Disposable {
  // As in Node, no timer is shorter than a millisecond.
  const later = (run, milliseconds = 0) => scheduler.after(Math.max(milliseconds, 1), run, scheduler.current);
  const cancel = (timer) => {
    if (timer) timer.run = undefined;
  };
  const sleep = (milliseconds, value, { signal } = {}) =>
    new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const abort = () => reject(signal.reason);
      signal?.addEventListener("abort", abort);
      later(() => {
        signal?.removeEventListener("abort", abort);
        resolve(value);
      }, milliseconds);
    });
  const fakes = [
    [Date, "now", () => scheduler.now + (scheduler.current?.skew ?? 0)],
    [performance, "now", () => scheduler.elapsed],
    [Math, "random", scheduler.random.next],
    [globalThis, "setTimeout", later],
    [globalThis, "clearTimeout", cancel],
    [globalThis, "setImmediate", (run) => scheduler.within(0, 1, run, scheduler.current)],
    [timers, "setTimeout", sleep],
  ];
  const originals = fakes.map(([holder, name]) => [holder, name, holder[name]]);
  const install = (values) => {
    for (const [holder, name, value] of values) holder[name] = value;
    syncBuiltinESMExports();
  };
  install(fakes);
  return { [Symbol.dispose]: () => install(originals) };
}
