// The built `leat` command, in a folder of its own.
import { cpSync, existsSync, globSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { start, until } from "./command.ts";
import { copyExample } from "./examples.ts";
import { stream } from "./manifests.ts";

const LEAT = resolve("dist/leat.js");

export class Laptop {
  folder = mkdtempSync(join(tmpdir(), "leat-test-"));

  start(args, options) {
    this.process = start(LEAT, args, { cwd: this.folder, ...options });
    return this.process;
  }

  /** Node cannot open a terminal, and Python can. */
  startOnTerminal(args, options) {
    const script = "import os, pty, sys; sys.exit(os.waitstatus_to_exitcode(pty.spawn(sys.argv[1:])))";
    this.process = start("python3", ["-c", script, LEAT, ...args], {
      cwd: this.folder,
      isInteractive: true,
      ...options,
    });
    return this.process;
  }

  leat(args, options) {
    return this.start(args, options).ended;
  }

  write(name, content) {
    writeFileSync(join(this.folder, name), content);
  }

  /** Writes the documents to p.yaml. */
  given(...documents) {
    this.write("p.yaml", stream(documents));
  }

  /** Runs p.yaml. `result` is the resource that it printed, and `shown` the progress or the error. */
  async run(...flags) {
    const { code, stdout, stderr } = await this.leat(["run", "p.yaml", "-o", "json", ...flags]);
    return { code, result: stdout ? JSON.parse(stdout) : undefined, shown: stderr };
  }

  /** The lines of a file, or none if there is no such file. */
  lines(name) {
    const file = join(this.folder, name);
    return existsSync(file) ? readFileSync(file, "utf8").split("\n").slice(0, -1) : [];
  }

  /** Oldest first. */
  runs() {
    return globSync(join(this.folder, ".leat/runs/*/*/run.json"))
      .map((file) => JSON.parse(readFileSync(file, "utf8")))
      .sort((a, b) => Date.parse(a.metadata.creationTimestamp) - Date.parse(b.metadata.creationTimestamp));
  }

  // From here on, what Namespace offers too.

  async submit(...documents) {
    this.write("manifests.yaml", stream(documents));
    this.start(["run", "manifests.yaml", "-o", "json"]);
  }

  runWhen(holds, name) {
    return until(() => this.runs().find(({ metadata }) => (name ?? metadata.name) === metadata.name), holds, 100);
  }

  runsWhen(holds) {
    return until(() => this.runs(), holds, 100);
  }

  async ended(name) {
    const { stdout, stderr } = await this.process.ended;
    if (!stdout) throw new Error(stderr);
    return name === undefined ? JSON.parse(stdout) : this.runWhen(Boolean, name);
  }

  runAgain(pipeline, params) {
    const flags = Object.entries(params).map(([name, value]) => `--param=${name}=${value}`);
    this.start(["run", "manifests.yaml", "-o", "json", `--pipeline=${pipeline}`, ...flags]);
    return this.ended();
  }

  async cancel() {
    this.process.child.kill("SIGINT");
  }

  async logsCommand(...args) {
    return (await start(LEAT, ["logs", ...args, "--local"], { cwd: this.folder }).ended).stdout;
  }

  async logOf(task) {
    return globSync(join(this.folder, `.leat/runs/*/*/logs/${task}.*`))
      .map((file) => readFileSync(file, "utf8"))
      .join("");
  }

  async copyExample(name) {
    copyExample(name, this.folder);
  }

  async upload(file, name) {
    cpSync(file, join(this.folder, name));
  }

  async download(name) {
    return readFileSync(join(this.folder, name), "utf8");
  }

  async close() {
    this.process?.child.kill("SIGKILL");
    await this.process?.ended;
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 5 });
  }
}
