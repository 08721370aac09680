// Programs that tests use where there is no route out. Run as a script, it installs them all beforehand.
import { join } from "node:path";
import { installGoPrograms } from "../cluster/machine/go-programs.ts";
import { installPackages } from "../cluster/machine/packages.ts";
import { binDir } from "../cluster/machine/paths.ts";

export async function installChromium(): Promise<string> {
  const chromium = process.env.CHROMIUM ?? "/usr/bin/chromium";
  await installPackages({ chromium });
  return chromium;
}

export const installShells = (): Promise<void> => installPackages({ zsh: "zsh", fish: "fish" });

export async function installActionlint(): Promise<string> {
  const name = "actionlint";
  await installGoPrograms([{ name, module: "github.com/rhysd/actionlint", version: "v1.7.12", main: `cmd/${name}` }]);
  return join(binDir, name);
}

if (import.meta.main) for (const install of [installChromium, installShells, installActionlint]) await install();
