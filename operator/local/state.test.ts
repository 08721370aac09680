import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import type { PipelineRun } from "../../crds/schema/run.ts";
import { claimRun, ownerOf } from "./state.ts";

const PID = process.pid + 1;
const run = {
  metadata: { name: "daily-1", uid: "0123456789", creationTimestamp: "2026-01-01T00:00:00Z" },
  spec: { pipeline: "daily" },
} as PipelineRun;

test.each([
  { name: "another user's live process has it", code: "EPERM", isOurClaim: false, owner: PID },
  { name: "another user's process has ended", code: "ESRCH", isOurClaim: false, owner: undefined },
  { name: "the id of our process has gone to another user's", code: "EPERM", isOurClaim: true, owner: undefined },
])("who owns a run when $name", ({ code, isOurClaim, owner }) => {
  const [home, workspace] = [process.cwd(), mkdtempSync(join(tmpdir(), "leat-state-"))];
  process.chdir(workspace);
  onTestFinished(() => {
    vi.restoreAllMocks();
    process.chdir(home);
    rmSync(workspace, { recursive: true });
  });
  claimRun(run, PID);
  vi.spyOn(process, "kill").mockImplementation(() => {
    throw Object.assign(new Error(code), { code });
  });
  if (!isOurClaim) vi.spyOn(process, "geteuid").mockReturnValue(-1);
  expect(ownerOf(run)).toBe(owner);
});
