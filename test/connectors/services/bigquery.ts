// The description of BigQuery's API, which Google ships in its Python client.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { installOnce } from "../../cluster/machine/installs.ts";

const DOCUMENT = "googleapiclient/discovery_cache/documents/bigquery.v2.json";
const EXTRACT =
  "import glob, sys, zipfile; zipfile.ZipFile(glob.glob(sys.argv[1] + '/*.whl')[0]).extract(sys.argv[2], sys.argv[1])";

export const install = (): Promise<string> =>
  installOnce("bigquery-api", (folder) => [
    ["python3", "-m", "venv", folder],
    [join(folder, "bin/pip"), "download", "--quiet", "--no-deps", "-d", folder, "google-api-python-client==2.204.1"],
    ["python3", "-c", EXTRACT, folder, DOCUMENT],
  ]);

export const discoveryDocument = async (): Promise<string> => readFileSync(join(await install(), DOCUMENT), "utf8");
