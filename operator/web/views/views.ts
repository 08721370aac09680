// Each view is a pure function of what it reads. The page draws it, and works nothing out.
import { assetsView } from "./assets.ts";
import { homeView } from "./home.ts";
import { limitsView } from "./limits.ts";
import { pipelineView } from "./pipeline.ts";
import { runView } from "./run.ts";

export const VIEWS = { home: homeView, pipeline: pipelineView, run: runView, assets: assetsView, limits: limitsView };

export type Views = { [Name in keyof typeof VIEWS]: ReturnType<(typeof VIEWS)[Name]> };
