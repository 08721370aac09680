// What the simulation takes for granted of Kubernetes. It runs on the simulated API, and on the real one.
import { afterAll, describe, expect, test } from "vitest";
import { CONFIG_MAPS, JOBS, ownedBy, PODS } from "../../operator/kube/client/kinds.ts";
import { CUSTOM, realSubject, SCRIPTS, simulatedSubject } from "./contract-subjects.ts";

const subject = await (process.env.LEAT_TARGET === "cluster" ? realSubject() : simulatedSubject());
const { api, namespace } = subject;
afterAll(() => subject.close());

const make = (name, labels?) => api.create(CUSTOM, { metadata: { namespace, name, labels }, spec: { slots: 1 } });
const read = ({ metadata }) => api.get(CUSTOM, metadata);
const version = ({ metadata }) => Number(metadata.resourceVersion);
const names = ({ items }) => items.map(({ metadata }) => metadata.name);
const refusal = (request) =>
  request.then(
    () => "accepted",
    ({ code }) => code,
  );

/** The events after a version, up to the one that `isLast` accepts, or else to the watch's end. */
async function watch(kind, selection, resourceVersion, isLast = () => false, seconds = 60) {
  const [events, stop] = [[], new AbortController()];
  const options = { resourceVersion, seconds, signal: stop.signal };
  for await (const event of await api.watch(kind, { namespace, ...selection }, options)) {
    if (event.type !== "BOOKMARK" && events.push(event) && isLast(event)) break;
  }
  return events;
}

describe("objects", () => {
  test("a name is taken once, and a write needs the stored version", async () => {
    const first = await make("versions");
    expect(await refusal(make("versions"))).toBe(409);
    const second = await api.replace(CUSTOM, { ...first, spec: { slots: 2 } });
    expect(version(second)).toBeGreaterThan(version(first));
    expect(await refusal(api.replace(CUSTOM, { ...first, spec: { slots: 3 } }))).toBe(409);
    expect(await refusal(api.replaceStatus(CUSTOM, { ...first, status: { used: 1 } }))).toBe(409);
    expect(await refusal(api.patch(CUSTOM, first, { spec: { slots: 3 } }))).toBe(409);
    expect(version(await api.replace(CUSTOM, second))).toBe(version(second));
    expect(second.metadata.creationTimestamp).toMatch(/:\d\dZ$/);
  });

  test("the status has a default and is written apart, and only the spec moves the generation", async () => {
    const metadata = { namespace, name: "status" };
    let object = await api.create(CUSTOM, { metadata, spec: { slots: 1 }, status: { used: 9 } });
    const state = () => [object.metadata.generation, object.spec, object.status];
    expect(state()).toEqual([1, { slots: 1 }, { observedGeneration: -1 }]);
    object = await api.replaceStatus(CUSTOM, { ...object, spec: { slots: 2 }, status: { used: 1 } });
    expect(state()).toEqual([1, { slots: 1 }, { used: 1 }]);
    object = await api.patch(CUSTOM, object, { metadata: { labels: { a: "b" } } });
    expect(state()).toEqual([1, { slots: 1 }, { used: 1 }]);
    object = await api.replace(CUSTOM, { ...object, spec: { slots: 2 }, status: { used: 2 } });
    expect(state()).toEqual([2, { slots: 2 }, { used: 1 }]);
  });

  test("a merge patch adds to maps, replaces lists and removes what is null", async () => {
    const [a, b] = [await make("owner-a"), await make("owner-b")].map(({ metadata }) => ownedBy(CUSTOM, metadata));
    let object = await make("patch", { kept: "1", dropped: "2" });
    object = await api.patch(CUSTOM, object, { metadata: { ownerReferences: [a] } });
    const metadata = { labels: { dropped: null, added: "3" }, ownerReferences: [b] };
    object = await api.patch(CUSTOM, object, { metadata, spec: { description: "new" } });
    expect(Object.entries(object.metadata.labels).join(" ")).toBe("added,3 kept,1");
    expect([object.metadata.ownerReferences, object.spec]).toEqual([[b], { slots: 1, description: "new" }]);
  });

  test("a deletion is of that very object, and may ask for that very version", async () => {
    const first = await make("again");
    await api.patch(CUSTOM, first, { spec: { slots: 2 } });
    expect(await refusal(api.delete(CUSTOM, first, { ifUnchanged: true }))).toBe(409);
    await api.delete(CUSTOM, first);
    await api.delete(CUSTOM, first, { ifUnchanged: true });
    expect([await read(first), await refusal(api.replaceStatus(CUSTOM, first))]).toEqual([undefined, 404]);
    const second = await make("again");
    await api.delete(CUSTOM, first);
    expect(await refusal(api.delete(CUSTOM, first, { ifUnchanged: true }))).toBe(409);
    expect((await read(second)).metadata.uid).not.toBe(first.metadata.uid);
  });

  test("selectors choose by label and by field", async () => {
    await Promise.all([make("red", { colour: "red", big: "" }), make("blue", { colour: "blue", big: "" })]);
    const list = async (selection) => names(await api.list(CUSTOM, { namespace, ...selection }));
    expect(await list({ labelSelector: "colour" })).toEqual(["blue", "red"]);
    expect(await list({ labelSelector: "big,colour=red" })).toEqual(["red"]);
    expect(await list({ fieldSelector: "metadata.name=blue" })).toEqual(["blue"]);
    expect(await list({ namespace: "elsewhere" })).toEqual([]);
  });

  test("pages are in order of name, and all from one moment", async () => {
    const [last] = await Promise.all(["p3", "p1", "p2"].map((name) => make(name, { paged: "yes" })));
    const selection = { namespace, labelSelector: "paged" };
    const first = await api.list(CUSTOM, selection);
    await Promise.all([api.delete(CUSTOM, last), make("p4", { paged: "yes" })]);
    const second = await api.list(CUSTOM, selection, first.metadata.continue);
    expect([names(first), names(second)]).toEqual([["p1", "p2"], ["p3"]]);
    expect([version(second), second.metadata.continue || undefined]).toEqual([version(first), undefined]);
  });

  test("a watch replays in order what its selector saw come and go, and ends by itself", async () => {
    const { resourceVersion } = (await make("before", { seen: "yes" })).metadata;
    let object = await make("watched", { seen: "yes" });
    for (const labels of [{ other: "1" }, { seen: null }, { other: "2" }, { seen: "yes" }])
      object = await api.patch(CUSTOM, object, { metadata: { labels } });
    await api.delete(CUSTOM, object);
    const events = await watch(CUSTOM, { labelSelector: "seen" }, resourceVersion, undefined, 1);
    expect(events.map(({ type }) => type)).toEqual(["ADDED", "MODIFIED", "DELETED", "ADDED", "DELETED"]);
    const versions = events.map((event) => version(event.object));
    expect(versions).toEqual([...new Set(versions)].sort((a, b) => a - b));
  });

  test("a watch from a version that is no longer kept gets 410, as an event", async () => {
    expect(await watch(CUSTOM, {}, subject.forgottenVersion())).toMatchObject([
      { type: "ERROR", object: { code: 410 } },
    ]);
  });
});

describe.concurrent("Jobs", () => {
  const stateOf = (pod) => pod.status?.containerStatuses?.[0].state ?? {};
  const conditionsOf = (job) => job.status?.conditions?.map(({ type, reason }) => `${type} ${reason}`) ?? [];

  async function start(name, script, ownerReferences?) {
    const job = await api.create(JOBS, subject.job(name, script, ownerReferences));
    const since = job.metadata.resourceVersion;
    const selection = { labelSelector: `batch.kubernetes.io/job-name=${name}` };
    const podsUntil = async (isLast) => (await watch(PODS, selection, since, isLast)).map(({ object }) => object);
    const hasEnded = ({ object }) => conditionsOf(object).length === 2;
    return {
      job,
      podWhen: async (state) => (await podsUntil(({ object }) => stateOf(object)[state])).at(-1),
      podsUntilGone: () => podsUntil(({ type }) => type === "DELETED"),
      pods: async () => (await api.list(PODS, { namespace, ...selection })).items,
      ending: async () =>
        conditionsOf((await watch(JOBS, { fieldSelector: `metadata.name=${name}` }, since, hasEnded)).at(-1).object),
    };
  }

  test("a success leaves its termination message in a Pod that the Job owns", async () => {
    const { job, ending, pods } = await start("succeeds", SCRIPTS.succeeds);
    expect(await ending()).toEqual(["SuccessCriteriaMet CompletionsReached", "Complete CompletionsReached"]);
    const [pod] = await pods();
    expect(stateOf(pod).terminated).toMatchObject({ exitCode: 0, reason: "Completed", message: "done\n" });
    expect(pod).toMatchObject({
      metadata: { labels: { from: "template" }, ownerReferences: [ownedBy(JOBS, job.metadata)] },
      status: { phase: "Succeeded" },
    });
  });

  test("a failure gets no second Pod, and its log goes with the first", async () => {
    const { ending, pods, podsUntilGone } = await start("fails", SCRIPTS.fails);
    expect(await ending()).toEqual(["FailureTarget BackoffLimitExceeded", "Failed BackoffLimitExceeded"]);
    const all = await pods();
    expect(all.map((pod) => [pod.status.phase, stateOf(pod).terminated.exitCode])).toEqual([["Failed", 3]]);
    expect(await api.podLog(all[0].metadata, "task", 1)).toBe("two\n");
    await api.delete(PODS, all[0]);
    expect((await podsUntilGone()).at(-1).metadata.deletionGracePeriodSeconds).toBe(0);
    expect(await refusal(api.podLog(all[0].metadata, "task", 1))).toBe(404);
  });

  test("a deleted Pod that exits with 0 completes its Job, and its last version hides when it was deleted", async () => {
    const { podWhen, podsUntilGone, ending } = await start("deleted", SCRIPTS.stopsWell);
    await api.delete(PODS, await podWhen("running"));
    const versions = await podsUntilGone();
    const graces = versions.map(({ metadata }) => metadata.deletionGracePeriodSeconds);
    expect([...new Set(graces)]).toEqual([undefined, 30, 0]);
    const last = versions.at(-1);
    expect(last.metadata.deletionTimestamp >= stateOf(last).terminated.finishedAt).toBe(true);
    expect((await ending())[1]).toBe("Complete CompletionsReached");
  });

  test.each([
    ["evict", "PodFailurePolicy"],
    ["forceDelete", "BackoffLimitExceeded"],
  ])("after %s the Pod stays until it has ended, and is not replaced", async (how, reason) => {
    const { podWhen, podsUntilGone, ending, pods } = await start(how.toLowerCase(), SCRIPTS.stopsBadly);
    await subject[how](await podWhen("running"));
    const { status } = (await podsUntilGone()).at(-1);
    const isDisrupted = status.conditions?.some(({ type }) => type === "DisruptionTarget") ?? false;
    expect([status.phase, isDisrupted]).toEqual(["Failed", how === "evict"]);
    expect([(await ending())[1], await pods()]).toEqual([`Failed ${reason}`, []]);
  });

  test("deleting an owner takes its Job, and then stops the Pod", async () => {
    const owner = await api.create(CONFIG_MAPS, { metadata: { namespace, name: "owner" } });
    const { job, podWhen, podsUntilGone } = await start("owned", SCRIPTS.stopsBadly, [
      ownedBy(CONFIG_MAPS, owner.metadata),
    ]);
    await podWhen("running");
    await api.delete(CONFIG_MAPS, owner);
    expect(stateOf((await podsUntilGone()).at(-1)).terminated).toBeDefined();
    expect(await api.get(JOBS, job.metadata)).toBeUndefined();
  });
});
