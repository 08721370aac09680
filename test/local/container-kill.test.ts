import { output, until } from "../support/command.ts";
import { pipeline, task } from "../support/manifests.ts";
import { test } from "../support/place.ts";

test("after a kill of leat run, its container is stopped", async ({ place, expect }) => {
  const script = "trap 'touch /workspace/stopped; exit' TERM; echo > /workspace/began; sleep 600 & wait";
  const container = { image: process.env.BUSYBOX_IMAGE, command: ["sh", "-c", script] };
  await place.submit(pipeline({ tasks: [{ name: "a", container }] }));
  await until(() => place.lines("began").length > 0);
  const [{ job }] = task(place.runs()[0], "a").attempts;
  place.process.child.kill("SIGKILL");
  await until(
    () => output("docker", ["ps", "--all", "--quiet", `--filter=name=${job}`]),
    (ids) => ids === "",
    30,
  );
  expect(await place.download("stopped")).toBe("");
});
