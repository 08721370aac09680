// Programs from package registries, installed into the cache once.
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type Command, capture } from "./commands.ts";
import { exclusively } from "./lock.ts";
import { cacheDir } from "./paths.ts";
import { step } from "./progress.ts";

/** Gives a folder in the cache in which these commands have run to their end. */
export async function installOnce(name: string, commandsFor: (folder: string) => Command[]): Promise<string> {
  const folder = join(cacheDir, name);
  const [record, commands] = [join(folder, "installed.json"), commandsFor(folder)];
  const isThere = (): boolean => existsSync(record) && readFileSync(record, "utf8") === JSON.stringify(commands);
  if (isThere()) return folder;
  await exclusively(name, async () => {
    if (isThere()) return;
    await step(`Installing ${name}, once for this machine`, async () => {
      rmSync(folder, { recursive: true, force: true });
      for (const command of commands) await capture(command);
      writeFileSync(record, JSON.stringify(commands));
    });
  });
  return folder;
}

export const installPython = (name: string, packages: readonly string[]): Promise<string> =>
  installOnce(name, (folder) => [
    ["python3", "-m", "venv", folder],
    [join(folder, "bin/pip"), "install", "--quiet", "--disable-pip-version-check", ...packages],
  ]);
