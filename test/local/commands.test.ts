// init, completion, and the commands of a cluster as far as they need none.
import { once } from "node:events";
import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { createServer } from "node:http";
import { delimiter, join, resolve } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { parse } from "yaml";
import { output, until } from "../support/command.ts";
import { isRunning, pipeline, pipelineRun } from "../support/manifests.ts";
import { newLaptop } from "../support/place.ts";
import { screenAfter } from "../support/screen.ts";
import { installShells } from "../support/tools.ts";

test("init copies examples/starter, which runs and passes its test, and overwrites nothing", async () => {
  const laptop = newLaptop();
  expect((await laptop.leat(["init", "Größe 2026"])).stdout).toContain('cd "Größe 2026" && leat run pipeline.yaml');
  const there = { cwd: join(laptop.folder, "Größe 2026") };
  const { metadata, status } = parse((await laptop.leat(["run", "pipeline.yaml", "-o", "yaml"], there)).stdout);
  expect([metadata.name.slice(0, -7), status.phase]).toEqual(["gro-e-2026", "Succeeded"]);
  expect(laptop.lines("Größe 2026/out/revenue.csv")).toEqual(["region,revenue", "north,61.90", "south,5.25"]);
  expect(laptop.lines("Größe 2026/pipeline.yaml")[0]).toMatch(/\$schema=leat.schema.json$/);
  expect(laptop.lines("Größe 2026/tests.yaml").at(-1)).toBe(
    readFileSync("examples/starter/tests.yaml", "utf8").split("\n").at(-2),
  );
  expect(laptop.lines("Größe 2026/leat.schema.json")).not.toEqual([]);
  expect((await laptop.leat(["test"], there)).code).toBe(0);
  expect(await laptop.leat(["init"], there)).toMatchObject({ code: 2, stderr: expect.stringContaining("already") });
});

const failing = pipeline({
  tasks: [
    { name: "read", etl: { from: { rows: [{ a: 1 }, { a: 2 }] }, steps: [{ filter: "a > 1" }] } },
    {
      name: "load",
      group: "shops",
      dependsOn: ["read"],
      forEach: ["a", "b"],
      shell: 'echo "at $LEAT_ITEM"; test $LEAT_ITEM = a',
    },
    { name: "tell", dependsOn: ["shops"] },
  ],
  finally: [{ name: "tidy" }],
});

test("status draws the tree with durations, rows and reasons, in colour only on a terminal", async () => {
  const laptop = newLaptop();
  laptop.given(failing);
  const { name } = (await laptop.run()).result.metadata;
  const { code, stdout } = await laptop.leat(["status", "demo", "--local"]);
  const tree = /^TASK.*?\n\n/ms
    .exec(stdout)[0]
    .replaceAll(/ +[\d.]+m?s\b/g, " T")
    .replaceAll(/(?<=\w) +/g, " ");
  expect(tree.trim().split("\n")).toEqual([
    "TASK PHASE TOOK ROWS WHY",
    "├─ ✓ read Succeeded T 2 → 1",
    "├─ shops",
    '│  └─ ✗ load Failed T Error: 1 of 2 items failed; item 1 ("b"): exit code 1: at b',
    "│     └─ ✗ load:1 Failed T Error: exit code 1: at b",
    "├─ ✗ tell UpstreamFailed RuleNotMet: AllSuccess cannot hold: load is Failed",
    "└─ finally",
    "   └─ ✓ tidy Succeeded T",
  ]);
  expect(code).toBe(0);
  expect(stdout).toContain(`leat logs ${name} load:1 --local`);
  expect(stdout).not.toContain("\x1b");

  const env = { ...process.env, NO_COLOR: undefined, CI: undefined, FORCE_COLOR: undefined, TERM: "xterm-256color" };
  const watched = await laptop.startOnTerminal(["status", name, "--local", "--watch"], { env }).ended;
  expect(watched).toMatchObject({ code: 1, stdout: expect.stringContaining("\x1b[31mFailed") });
  expect(screenAfter(watched.stdout).filter((line) => line.includes("✓ read"))).toHaveLength(1);

  expect((await laptop.leat(["logs", "demo", "load", "--local"])).stdout).toBe("load:0 │ at a\nload:1 │ at b\n");
  expect((await laptop.leat(["logs", "demo", "lod", "--local"])).stderr).toContain('did you mean "load"?');
  expect((await laptop.leat(["logs", "demo", "tell", "--local"])).stderr).toContain("has run no Pod");
  expect((await laptop.leat(["status", "deno", "--local"])).stderr).toContain('did you mean "demo"?');
});

test("from another terminal a local run is approved, followed and cancelled", async () => {
  const laptop = newLaptop();
  const work = { name: "work", dependsOn: ["ask"], shell: "echo begun; sleep 100" };
  laptop.given(pipeline({ tasks: [{ name: "ask", approval: {}, timeout: "1h" }, work] }));
  const running = laptop.run();
  await laptop.runWhen(({ status }) => status?.reason === "WaitingForApproval");
  expect((await laptop.leat(["status", "demo", "--local"])).stdout).toMatch(/work +Pending +waits for ask/);
  const following = laptop.start(["logs", "demo", "work", "-f", "--local"]);
  expect((await laptop.leat(["approve", "demo", "--local"])).stdout).toContain("approved ask");
  await laptop.runWhen(isRunning("work"));
  await until(() => following.output.stdout.includes("begun"));
  expect((await laptop.leat(["cancel", "demo", "--local", "--wait"])).code).toBe(0);
  expect((await running).result.status.phase).toBe("Cancelled");
  expect((await following.ended).code).toBe(0);
});

test("--run goes on with an earlier run than the last", async () => {
  const laptop = newLaptop();
  laptop.given(pipeline({ tasks: [{ name: "a", shell: "test -f mended" }] }));
  const { name } = (await laptop.run()).result.metadata;
  await laptop.run();
  laptop.write("mended", "");
  expect((await laptop.run("--run", name, "--resume")).result).toMatchObject({
    metadata: { name },
    status: { phase: "Succeeded" },
  });
});

const kubeconfig = (name, more) =>
  JSON.stringify({
    clusters: [{ name: "c", cluster: { server: "https://127.0.0.1:1" } }],
    contexts: [{ name, context: { cluster: "c" } }],
    ...more,
  });

test("kubeconfigs are merged as by kubectl, and each way of having no cluster is told", async () => {
  const laptop = newLaptop();
  laptop.write("a", kubeconfig("prod", { "current-context": "prod" }));
  laptop.write(
    "b",
    kubeconfig("stage", {
      "current-context": "stage",
      clusters: [{ name: "c", cluster: { server: "https://127.0.0.1:2" } }],
    }),
  );
  const tried = (KUBECONFIG, ...words) => laptop.leat(words, { env: { PATH: process.env.PATH, KUBECONFIG } });
  const fault = (code, text) => ({ code, stdout: "", stderr: expect.stringContaining(text) });
  const both = ["missing", "a", "b"].join(delimiter);
  expect(await tried(both, "-n", "data", "status")).toEqual(fault(1, "cannot reach https://127.0.0.1:1"));
  expect(await tried(both, "status", "--context=stag")).toEqual(fault(2, 'did you mean "stage"?'));
  expect(await tried("missing", "status")).toEqual(fault(2, "no cluster is configured"));
  expect((await tried(both, "__complete", "status", "--context", "")).stdout).toBe("prod\nstage\n:4\n");
});

test("bash, zsh and fish complete commands, flags, values and names", async () => {
  await installShells();
  const laptop = newLaptop();
  laptop.given(pipeline({ tasks: [{ name: "load" }] }));
  await laptop.run();
  const bin = join(laptop.folder, "bin");
  mkdirSync(bin);
  symlinkSync(resolve("dist/leat.js"), join(bin, "leat"));
  const options = { cwd: laptop.folder, env: { HOME: laptop.folder, PATH: bin + delimiter + process.env.PATH } };
  const shells = {
    bash: 'source <(leat completion bash); COMP_LINE=$1; COMP_POINT=$(printf %s "$1" | wc -c); _leat; echo "$COMPREPLY"',
    zsh: "compdef() {}; _describe() { echo $lines[1] }; source <(leat completion zsh); words=($=1); CURRENT=$#words; _leat",
    fish: "leat completion fish | source; complete -C $argv[2]",
  };
  const cases = {
    "leat tri": "trigger",
    "leat clear --no-d": "--no-downstream",
    "leat status -o y": "yaml",
    "leat logs --local demo l": "load",
  };
  for (const [shell, script] of Object.entries(shells)) {
    for (const [line, word] of Object.entries(cases))
      expect((await output(shell, ["-c", script, shell, line], options)).split(/[:\s]/)[0], `${shell}: ${line}`).toBe(
        word,
      );
  }
}, 600_000);

test("the graph as SVG holds every task, group and label as text", async () => {
  const laptop = newLaptop();
  const last = { name: "constructor", group: "g", dependsOn: ["a"], edgeLabels: { a: "<b> & \u0007" } };
  laptop.given(pipeline({ tasks: [{ name: "a" }, last] }));
  const input = (await laptop.leat(["graph", "p.yaml", "-o", "svg"])).stdout;
  const script =
    "import sys, xml.etree.ElementTree as E; print([t.text for t in E.parse(sys.stdin).findall('{*}text')])";
  expect(await output("python3", ["-c", script], { input })).toBe("['g', 'a', 'constructor', '<b> &  ']\n");
});

test("a run that was left waiting says how to go on, and ends a watch", async () => {
  const laptop = newLaptop();
  laptop.given(pipeline({ tasks: [{ name: "ask", approval: {} }] }));
  await laptop.run();
  const { code, stdout } = await laptop.leat(["status", "demo", "--local", "--watch"]);
  const flags = /To approve: leat run FILE (.*)/.exec(stdout)[1].split(" ");
  expect([code, (await laptop.run(...flags)).code]).toEqual([1, 0]);
});

test("a wait outlasts an API server that goes away and comes back busy", async () => {
  const metadata = { name: "r", namespace: "default", uid: "u", creationTimestamp: "2026-01-01T00:00:00Z" };
  const runIn = (phase, resourceVersion) => ({
    ...pipelineRun("r"),
    metadata: { ...metadata, resourceVersion },
    status: { phase },
  });
  let watches = 0;
  const server = createServer(({ url }, response) => {
    const answer = (value) => response.end(`${JSON.stringify(value)}\n`);
    if (url.endsWith("/r")) answer(runIn("Running", "1"));
    else if (!url.includes("watch")) answer({ items: [runIn("Running", "1")], metadata: { resourceVersion: "1" } });
    else if (++watches === 1)
      response.write("", () => response.flushHeaders() ?? setTimeout(() => response.destroy(), 50));
    else if (watches <= 6) response.writeHead(429, { "retry-after": "0.01" }).end("storage is (re)initializing");
    else answer({ type: "MODIFIED", object: runIn("Succeeded", "2") });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close());
  const laptop = newLaptop();
  const cluster = { server: `http://127.0.0.1:${server.address().port}`, "insecure-skip-tls-verify": true };
  laptop.write("k", kubeconfig("c", { "current-context": "c", clusters: [{ name: "c", cluster }] }));
  expect(await laptop.leat(["status", "run/r", "--watch", "--kubeconfig=k"])).toMatchObject({ code: 0, stderr: "" });
  expect(watches).toBeGreaterThan(6);
});
