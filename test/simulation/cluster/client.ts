// The `Api` of one process, over a network that a `Line` may trouble.
import type { Api } from "../../../operator/kube/client/api.ts";
import { EVENTS } from "../../../operator/kube/client/kinds.ts";
import { ApiError } from "../../../operator/kube/client/transport.ts";
import type { Process } from "../scheduler.ts";
import type { Cluster } from "./cluster.ts";
import { WatchStream } from "./watch-stream.ts";

/** What becomes of a request. The times count from when it is sent. */
export interface Fate {
  /** Absent if it never arrives. */
  landsAfter?: number;
  answeredAfter: number;
  /** What the sender gets in place of the answer. */
  error?: Error;
}

export interface Line {
  fateOf(request: string, isWrite: boolean): Fate;
  /** Called as a write is sent. What it gives goes with the change that the write makes. */
  originOf(): { isAbandoned?: boolean };
  /** How many times a watch delivers an event. */
  copiesOf(change): number;
  readonly streams: Set<WatchStream>;
  /** By name, the server's version when it last said that there is no such object. */
  readonly absences: Map<string, number>;
}

export function clientOf({ server, scheduler, kubelet }: Cluster, owner: Process, line: Line): Api {
  function send(request: string, isWrite: boolean, serve: () => unknown) {
    return new Promise((resolve, reject) => {
      if (owner.isDead) return;
      const origin = isWrite ? line.originOf() : undefined;
      const { landsAfter, answeredAfter, error } = line.fateOf(request, isWrite);
      let answer: () => void;
      if (landsAfter !== undefined) {
        scheduler.after(landsAfter, () => {
          server.origin = origin && Object.assign(origin, { isAbandoned: owner.isDead || answeredAfter < landsAfter });
          try {
            const value = serve();
            answer = () => resolve(value);
          } catch (refusal) {
            if (!(refusal instanceof ApiError)) throw refusal;
            answer = () => reject(refusal);
          } finally {
            server.origin = undefined;
          }
        });
      }
      scheduler.after(answeredAfter, () => (error ? reject(error) : answer()), owner);
    });
  }
  const write = (verb: string) => (kind, object, more?) =>
    send(`${verb} ${kind.kind} ${object.metadata.name}`, true, () => server[verb](kind, object, more));
  const create = write("create");
  return {
    get: (kind, ref) =>
      send(
        `get ${kind.kind} ${ref.name}`,
        false,
        () => server.get(kind, ref) ?? void line.absences.set(ref.name, server.version),
      ),
    list: (kind, selection, from) => send(`list ${kind.kind}`, false, () => server.list(kind, selection, from)),
    async watch(kind, selection, options) {
      await send(`watch ${kind.kind}`, false, () => {});
      return new WatchStream({ server, scheduler }, owner, line, kind, selection, options).events();
    },
    // No decision rests on the operator's own Events.
    create: async (kind, manifest) => (kind === EVENTS ? manifest : create(kind, manifest)),
    replace: write("replace"),
    replaceStatus: write("replaceStatus"),
    patch: write("patch"),
    delete: write("delete"),
    podLog: (pod, _, tailLines) => send(`log ${pod.name}`, false, () => kubelet.log(pod, tailLines)),
  };
}
