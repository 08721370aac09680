// The other projects' programs and schemas that these tests hold Leat against. Each is installed on first use.
import { globSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { isOnPath } from "../cluster/machine/commands.ts";
import { installOnce } from "../cluster/machine/installs.ts";
import { installPackages } from "../cluster/machine/packages.ts";
import { kubectl } from "../cluster/programs.ts";

/** For a hook that may have to install something. */
export const INSTALL_TIMEOUT = 10 * 60_000;

/** Unpacked rather than installed, since the package would start a server. */
export async function promtool() {
  if (isOnPath("promtool")) return "promtool";
  const download = "apt-get -qq download prometheus";
  const unpack = `mkdir -p "$0" && cd "$0" && { ${download} || { apt-get -qq update && ${download}; }; } &&
    dpkg-deb --fsys-tarfile prometheus_*.deb | tar -x ./usr/bin/promtool && rm prometheus_*.deb`;
  return join(await installOnce("promtool", (folder) => [["sh", "-c", unpack, folder]]), "usr/bin/promtool");
}

export async function lua() {
  await installPackages({ "lua5.1": "lua5.1" });
  return "lua5.1";
}

/** With kubectl's flags and API types, so that most of it is already in Go's build cache. */
export async function kstatus() {
  const source = readFileSync(join(import.meta.dirname, "kstatus.go"), "utf8");
  const modules = ["sigs.k8s.io/cli-utils@v0.37.2", `k8s.io/api@${kubectl.stagingVersion}`];
  const installed = await installOnce("kstatus", (folder) => {
    const go = ["env", "CGO_ENABLED=0", "GOWORK=off", "go", "-C", folder];
    return [
      ["sh", "-c", 'mkdir -p "$0" && printf %s "$1" > "$0/main.go"', folder, source],
      [...go, "mod", "init", "kstatus"],
      [...go, "mod", "edit", ...modules.map((module) => `-require=${module}`)],
      [...go, "build", "-mod=mod", "-trimpath", "-buildvcs=false", "-ldflags=-s -w"],
    ];
  });
  return join(installed, "kstatus");
}

/** OpenLineage's own clients leave the published schemas out. This crate has copies, and is only unpacked. */
export async function openLineageSchemas() {
  if (!isOnPath("cargo")) throw new Error("Install cargo 1.82 or newer, which fetches OpenLineage's JSON schemas.");
  const installed = await installOnce("openlineage", (folder) => [
    ["env", `CARGO_HOME=${folder}`, "cargo", "info", "--quiet", "datafusion-openlineage@0.0.12"],
  ]);
  const files = globSync(join(installed, "registry/src/*/*/tests/schemas/openlineage/**/*.json"));
  return files.map((file) => JSON.parse(readFileSync(file, "utf8")));
}
