import { existsSync } from "node:fs";
import { mkdir, readFile, rename, rm } from "node:fs/promises";
import { join } from "node:path";
import { capture, isOnPath } from "./commands.ts";
import { exclusively } from "./lock.ts";
import { binDir, cacheDir } from "./paths.ts";
import { step } from "./progress.ts";

export interface GoProgram {
  name: string;
  module: string;
  version: string;
  /** The main package, as a path within the module. */
  main: string;
  /** The version at which the modules under the module's own `staging/` folder are published. */
  stagingVersion?: string;
  tags?: readonly string[];
  /** Go string variables to set at link time. */
  variables?: Readonly<Record<string, string>>;
  /** Mends a copy of the module's source, for a module that does not compile as published. */
  patch?(source: string): Promise<void>;
}

const env = { CGO_ENABLED: "0", GOFLAGS: "-mod=mod -trimpath -buildvcs=false", GOWORK: "off" };

/** Compiles into `binDir` each program that is absent, damaged or of another version. */
export async function installGoPrograms(programs: readonly GoProgram[]): Promise<void> {
  if (programs.length === 0) return;
  if (!isOnPath("go")) {
    throw new Error(`Install Go, which is needed to compile ${programs.map(({ name }) => name).join(", ")}.`);
  }
  await exclusively("programs", async () => {
    for (const program of programs) {
      if (await isInstalled(program)) continue;
      await step(`Compiling ${program.name} ${program.version}, once for this machine`, () => compile(program));
    }
  });
}

/** A Go binary records the module it came from, so no separate record can go stale. */
async function isInstalled({ name, module, version }: GoProgram): Promise<boolean> {
  const binary = join(binDir, name);
  if (!existsSync(binary)) return false;
  const record = await capture(["go", "version", "-m", binary]).catch(() => "");
  return record.replaceAll("\n", "\t").includes(`\t${module}\t${version}\t`);
}

async function compile(program: GoProgram): Promise<void> {
  const cwd = join(cacheDir, "go-module");
  await rm(cwd, { recursive: true, force: true });
  await mkdir(cwd);
  await capture(["go", "mod", "init", "tools"], { cwd, env });
  await capture(["go", "mod", "edit", `-require=${program.module}@${program.version}`], { cwd, env });
  if (program.stagingVersion) await replaceStagingModules(program, cwd);
  if (program.patch) {
    await capture(["cp", "-r", "--no-preserve=mode", await sourceOf(program), "patched"], { cwd });
    await program.patch(join(cwd, "patched"));
    await capture(["go", "mod", "edit", `-replace=${program.module}=./patched`], { cwd, env });
  }

  const variables = Object.entries(program.variables ?? {}).map(([name, value]) => `-X ${name}=${value}`);
  const flags = [`-tags=${program.tags ?? ""}`, `-ldflags=${["-s", "-w", ...variables].join(" ")}`];
  await capture(["go", "build", ...flags, "-o", program.name, join(program.module, program.main)], { cwd, env });

  // Only a whole binary ever appears in binDir.
  await mkdir(binDir, { recursive: true });
  await rename(join(cwd, program.name), join(binDir, program.name));
  await rm(cwd, { recursive: true });
}

/** The folder of the module's source, which is downloaded if need be. */
export async function sourceOf({ module, version }: Pick<GoProgram, "module" | "version">): Promise<string> {
  return JSON.parse(await capture(["go", "mod", "download", "-json", `${module}@${version}`], { cwd: cacheDir, env }))
    .Dir;
}

/** Kubernetes points at its own staging folders; a dependant must name the published modules instead. */
async function replaceStagingModules(program: GoProgram, cwd: string): Promise<void> {
  const definition = await readFile(join(await sourceOf(program), "go.mod"), "utf8");
  const replacements = [...definition.matchAll(/(\S+) => \.\/staging/g)]
    .map(([, name]) => `-replace=${name}=${name}@${program.stagingVersion}`)
    .filter((replacement) => !/sample-|code-generator/.test(replacement));
  await capture(["go", "mod", "edit", ...replacements], { cwd, env });
}
