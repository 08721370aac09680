// `leat init`: a copy of examples/starter, under the folder's name.
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { PROGRAM, UsageError } from "../usage.ts";

const SCHEMA = "leat.schema.json";

function nameFor(folder: string): string {
  const words = basename(resolve(folder)).normalize("NFKD").replaceAll(/\p{M}/gu, "").toLowerCase().slice(0, 40);
  return words.match(/[a-z0-9]+/g)?.join("-") ?? "starter";
}

/** `root` is the installed package. */
export function init(folder: string, root: URL): void {
  const starter = fileURLToPath(new URL("examples/starter", root));
  const names = readdirSync(starter).filter((name) => name.endsWith(".yaml"));
  const taken = names.filter((name) => existsSync(join(folder, name)));
  if (taken.length > 0) throw new UsageError(`${folder} has ${taken.join(", ")} already; name a new folder`);
  mkdirSync(folder, { recursive: true });
  for (const name of names) {
    const text = readFileSync(join(starter, name), "utf8")
      // Quoted, in case YAML would read the name as a number or a boolean.
      .replaceAll(/^( {2}(?:name|pipeline):) starter$/gm, `$1 "${nameFor(folder)}"`)
      .replace(`../../crds/editor/${SCHEMA}`, SCHEMA);
    writeFileSync(join(folder, name), text);
  }
  cpSync(new URL(`crds/editor/${SCHEMA}`, root), join(folder, SCHEMA), { force: false });
  const there = resolve(folder) === resolve() ? "" : `cd ${JSON.stringify(folder).replace(/^"([\w./-]+)"$/, "$1")} && `;
  console.log(`wrote ${[...names, SCHEMA].join(", ")}\nnext: ${there}${PROGRAM} run pipeline.yaml`);
}
