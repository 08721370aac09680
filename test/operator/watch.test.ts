import { once } from "node:events";
import { connect, createServer } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { httpApi } from "../../operator/kube/client/api.ts";
import { PIPELINES } from "../../operator/kube/client/kinds.ts";
import { Transport } from "../../operator/kube/client/transport.ts";
import { Reflector } from "../../operator/kube/controller/reflector.ts";
import { Store } from "../../operator/kube/controller/store.ts";
import { kubeConfig, Namespace } from "../support/cluster.ts";
import { until } from "../support/command.ts";
import { pipeline } from "../support/manifests.ts";

const named = (name) => pipeline({ tasks: [{ name }] }, name);

/** A way to the real API server that the test can cut. */
async function cable(config) {
  const { hostname, port } = new URL(config.getCurrentCluster().server);
  const sockets = new Set();
  const state = { isCut: false, connections: 0 };
  const server = createServer((near) => {
    state.connections++;
    if (state.isCut) return near.resetAndDestroy();
    const far = connect(port, hostname).on("error", () => {});
    sockets.add(near.on("error", () => {}).on("close", () => far.destroy()));
    near.pipe(far).pipe(near);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  config.getCurrentCluster().server = `https://127.0.0.1:${server.address().port}`;
  state.cut = () => {
    state.isCut = true;
    for (const socket of sockets) if (!socket.destroyed) socket.resetAndDestroy();
  };
  onTestFinished(() => {
    state.cut();
    server.close();
  });
  return state;
}

test("a watch survives a reset and a 410, and misses nothing", async () => {
  const place = await Namespace.create();
  const config = kubeConfig();
  const line = await cable(config);
  const api = httpApi(new Transport(config, () => {}));
  let lists = 0;
  const counting = {
    ...api,
    list(...args) {
      lists++;
      return api.list(...args);
    },
  };
  const store = new Store({ groupOf: () => "ours", onChange() {} });
  const names = () =>
    store
      .under("ours")
      .map(({ metadata }) => metadata.name)
      .sort()
      .join();
  const stop = new AbortController();
  const reflector = new Reflector(PIPELINES, { namespace: place.name }, store, {
    api: counting,
    onFailure() {},
  });
  const stopped = reflector.run(stop.signal);
  await reflector.synced;
  await place.submit(named("a"));
  await until(names, (seen) => seen === "a");

  line.cut();
  await place.submit(named("b"));
  line.isCut = false;
  await until(names, (seen) => seen === "a,b");
  expect(lists).toBe(1);

  // As after a long outage: the server no longer has the changes since the version that the store has seen.
  line.cut();
  await place.kubectl(["delete", "pipeline/a"]);
  await place.submit(named("c"));
  store.resourceVersion = "1";
  line.isCut = false;
  await until(names, (seen) => seen === "b,c");
  expect(lists).toBe(2);
  expect(line.connections).toBeLessThan(20);

  stop.abort();
  await stopped;
  await place.close();
});
