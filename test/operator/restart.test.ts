import { afterAll, expect, test } from "vitest";
import { JOBS, PODS } from "../../operator/kube/client/kinds.ts";
import { api, kubectl, Namespace, operatorPods } from "../support/cluster.ts";
import { start, until } from "../support/command.ts";
import { pipeline, task } from "../support/manifests.ts";
import { leader, restoreOperator, signallableOperator, signalOperator } from "../support/operator.ts";

const scale = (count) => kubectl(["scale", "--namespace=leat", "deployment/leat", `--replicas=${count}`]);

const signalLeader = async (signal) => signalOperator(await leader(), signal);

/** Each task adds a line to one file, so that a repeat would show. */
const recording = (names) =>
  pipeline({
    workspace: {},
    tasks: names.map((name, at) => ({
      name,
      dependsOn: names.slice(0, at),
      shell: `echo ${name} >> ran; sleep 2; echo '{"by": "${name}"}' > $LEAT_OUTPUT`,
    })),
  });
const isUnderWay = (place, name) =>
  until(
    () => place.list(PODS, `leat.dev/task=${name}`),
    (pods) => pods.length > 0,
  );

afterAll(restoreOperator);

test("killing the operator mid-run loses nothing and repeats nothing", async () => {
  await signallableOperator(1);
  const place = await Namespace.create();
  await place.submit(recording(["a", "b", "c", "d"]));
  await isUnderWay(place, "b");
  await signalLeader("KILL");
  await until(operatorPods, ([pod]) => pod.status.containerStatuses[0].lastState.terminated?.exitCode === 137);

  // The next task ends while there is no operator at all.
  await isUnderWay(place, "d");
  await scale(0);
  await operatorPods(0);
  await place.kubectl(["wait", "jobs", "--all", "--for=condition=Complete", "--timeout=2m"]);
  await scale(1);

  const run = await place.ended();
  expect(run.status.tasks.map(({ outputs, attempts }) => [outputs.by, attempts.length])).toEqual(
    ["a", "b", "c", "d"].map((name) => [name, 1]),
  );
  expect(await place.download("ran")).toBe("a\nb\nc\nd\n");
  await place.close();
});

test("a Job that was deleted while the operator was away is never created again under its name", async () => {
  const place = await Namespace.create();
  await place.submit(recording(["a"]));
  await isUnderWay(place, "a");
  await scale(0);
  await operatorPods(0);
  await place.kubectl(["delete", "jobs", "--all", "--cascade=foreground"]);
  await scale(1);
  const { attempts } = task(await place.ended(), "a");
  expect(attempts).toMatchObject([{ phase: "Interrupted", reason: "Lost" }, { phase: "Succeeded" }]);
  expect((await place.list(JOBS)).map(({ metadata }) => metadata.name)).toEqual([attempts[1].job]);
  await place.close();
});

test("a standby takes over from a frozen leader, which stops when it wakes", async () => {
  await signallableOperator(2);
  const place = await Namespace.create();
  await place.submit(recording(["a", "b"]));
  await isUnderWay(place, "a");
  const first = await leader();
  await signalLeader("STOP");
  expect((await place.ended()).status.phase).toBe("Succeeded");
  expect(await leader()).not.toBe(first);

  await start("kubectl", ["exec", "--namespace=leat", first, "--", "bash", "-c", "kill -CONT -1"]).ended;
  const woken = () => api().get(PODS, { namespace: "leat", name: first });
  await until(woken, ({ status }) => status.containerStatuses[0].restartCount > 0);
  expect(await place.download("ran")).toBe("a\nb\n");
  await place.close();
});

test("a leader that is asked to stop hands the Lease over and exits with 0", async () => {
  const name = await leader();
  await signalLeader("TERM");
  const { status } = await until(
    () => api().get(PODS, { namespace: "leat", name }),
    (pod) => pod.status.containerStatuses[0].lastState.terminated,
  );
  expect(status.containerStatuses[0].lastState.terminated.exitCode).toBe(0);
  expect(await kubectl(["logs", "--namespace=leat", name, "--previous"])).not.toContain("could not release");
});
