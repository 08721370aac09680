// The site of `--local`, with the user's files if any were named.
import { statSync } from "node:fs";
import { Drivers } from "../../console/local/drivers.ts";
import { LocalSite } from "../../console/local/local-site.ts";
import { hasErrors, type Manifests, readManifests, readValidManifests } from "../files/manifests.ts";

/** Reads the files again when they change. While one is invalid or missing, as in mid-edit, the last reading stands. */
function watched(files: readonly string[]): () => Manifests {
  const versions = (): string => files.map((file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? "!").join();
  let [seen, manifests] = [versions(), readValidManifests(files)];
  return () => {
    const now = versions();
    const fresh = now === seen || now.includes("!") ? manifests : readManifests(files);
    [seen, manifests] = [now, hasErrors(fresh) ? manifests : fresh];
    return manifests;
  };
}

export function localSite(files: readonly string[]): { site: LocalSite; drivers: Drivers } {
  const drivers = new Drivers(process.argv[1] as string, files);
  return { site: new LocalSite(drivers, watched(files)), drivers };
}
