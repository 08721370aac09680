// A run with the whole of its outputs, of which its status may hold only a summary.
import type { PipelineRun } from "../../crds/schema/run.ts";
import { Shelf } from "../kube/caches/shelf.ts";
import { readPart } from "../local/state.ts";
import { pieceIn } from "../plan/run/outputs/pieces.ts";
import { withWholeOutputs } from "../plan/run/outputs/stored-outputs.ts";
import { NOWHERE, type World } from "../plan/world.ts";
import type { Site } from "./site.ts";

const fromFiles: World["pieces"] = (run, groups) =>
  groups.map((names) => pieceIn(names.map((name) => readPart(run, name))).piece);

/** Of every task, or of those named. A task whose outputs are lost keeps its `storedOutputs`. */
export async function withOutputs(site: Site, run: PipelineRun, names?: readonly string[]): Promise<PipelineRun> {
  const open = (pieces: World["pieces"]): PipelineRun => withWholeOutputs(run, { ...NOWHERE, pieces }, names);
  return site.isLocal ? open(fromFiles) : new Shelf().lend(site, open);
}
