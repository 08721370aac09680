// The steps of a release that are more than one command. The Makefile's release targets call them.
import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { isMap, parse, parseDocument } from "yaml";

const CHART = "charts/leat";

function refuse(message: string): never {
  console.error(message);
  process.exit(2);
}

function checkVersions(tag: string): void {
  const wanted = /^v(\d+\.\d+\.\d+)$/.exec(tag)?.[1] ?? refuse(`TAG is "${tag}"; set it to a tag such as v1.2.3`);
  const { version, appVersion } = parse(readFileSync(`${CHART}/Chart.yaml`, "utf8"));
  const stated = {
    "version in package.json": JSON.parse(readFileSync("package.json", "utf8")).version,
    [`version in ${CHART}/Chart.yaml`]: version,
    [`appVersion in ${CHART}/Chart.yaml`]: appVersion,
  };
  const wrong = Object.entries(stated).filter(([, found]) => found !== wanted);
  if (wrong.length > 0) refuse(wrong.map(([where, found]) => `${where} is ${found}; set it to ${wanted}`).join("\n"));
}

/** The chart in the repository names no registry, so a copy is packed. */
function packChart(repository: string, destination: string): void {
  if (!/^[a-z0-9.-]+(:\d+)?(\/[a-z0-9._-]+)+$/.test(repository))
    refuse(`REPOSITORY is "${repository}"; set it to a registry and a path in lower case, such as example.com/team`);
  const copy = mkdtempSync(join(tmpdir(), "leat-chart-"));
  try {
    cpSync(CHART, copy, { recursive: true });
    const values = parseDocument(readFileSync(join(copy, "values.yaml"), "utf8"));
    values.setIn(["image", "repository"], `${repository}/leat`);
    const image = values.get("image");
    if (isMap(image)) image.commentBefore = " One image serves the operator and the tasks.";
    writeFileSync(join(copy, "values.yaml"), values.toString({ lineWidth: 0, flowCollectionPadding: false }));
    execFileSync("helm", ["package", copy, "--destination", destination], { stdio: "inherit" });
  } finally {
    rmSync(copy, { recursive: true });
  }
}

const [step, argument = "", destination] = process.argv.slice(2);
if (step === "check") checkVersions(argument);
else if (step === "chart" && destination) packChart(argument, destination);
else refuse("usage: release.ts check TAG | release.ts chart REPOSITORY FOLDER");
