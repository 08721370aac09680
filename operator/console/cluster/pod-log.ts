// The log of one Pod, as it is written.
import { setTimeout as sleep } from "node:timers/promises";
import { isResultLine } from "../../../runner/contract.ts";
import type { Api } from "../../kube/client/api.ts";
import { PODS, type Pod } from "../../kube/client/kinds.ts";
import { linesOf } from "../../kube/client/lines.ts";
import { ApiError, type Transport } from "../../kube/client/transport.ts";
import { CONTAINER } from "../../kube/jobs/manifest.ts";
import { taskContainer } from "../../kube/jobs/obstacles.ts";
import type { LogOptions, LogPart } from "../site.ts";

export const POLL_MS = 500;
const LONGEST_STREAM_MS = 24 * 3600_000;

export interface Client {
  api: Api;
  transport: Transport;
}

export function hasStarted(pod: Pod): boolean {
  const { running, terminated } = taskContainer(pod)?.state ?? {};
  return (running ?? terminated) !== undefined;
}

/** The lines after `position.time`, which moves on with them. */
async function* linesAfter(position: { time: string }, body: AsyncIterable<Uint8Array>): AsyncIterable<LogPart> {
  const seenUntil = position.time;
  for await (const stamped of linesOf(body)) {
    const lines = stamped.flatMap((line) => {
      const [, time = position.time, text = line] = /^(\d{4}-\S+) (.*)$/s.exec(line) ?? [];
      if (seenUntil && time <= seenUntil) return [];
      position.time = time;
      return isResultLine(text) ? [] : text;
    });
    if (lines.length > 0) yield { lines };
  }
}

const isRunning = (pod: Pod): boolean => taskContainer(pod)?.state?.running !== undefined;

/** A stream can end before its container does, as when a proxy finds it idle. It is then taken up after its last line. */
export async function* podLog({ api, transport }: Client, pod: Pod, options: LogOptions): AsyncIterable<LogPart> {
  const { tail, signal } = options;
  const path = `/api/v1/namespaces/${pod.metadata.namespace}/pods/${pod.metadata.name}/log`;
  const position = { time: "" };
  for (let now: Pod | undefined = pod; now; now = await api.get(PODS, pod.metadata)) {
    const follow = options.follow && isRunning(now);
    const start = position.time ? { sinceTime: position.time } : { tailLines: tail };
    const query = { container: CONTAINER, follow, timestamps: true, ...start };
    try {
      yield* linesAfter(
        position,
        await transport.send({ method: "GET", path, query, timeoutMs: LONGEST_STREAM_MS, signal }),
      );
    } catch (error) {
      if (!follow || (error instanceof ApiError && !position.time)) throw error;
    }
    if (!follow) return;
    await sleep(POLL_MS, undefined, { signal });
  }
}
