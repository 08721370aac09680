import { pipeline, secret, task } from "../support/manifests.ts";
import { test } from "../support/place.ts";

const busybox = (script, ...args) => ({ image: process.env.BUSYBOX_IMAGE, command: ["sh", "-c", script, "sh"], args });

test("a container with nothing of Leat's in it takes values, shares the workspace and hands on outputs", async ({
  place,
  expect,
}) => {
  const env = [{ name: "PASSWORD", valueFrom: { secretKeyRef: { name: "db", key: "password" } } }];
  await place.submit(
    secret("db", { password: "s3cret" }),
    pipeline({
      workspace: {},
      params: [{ name: "word", default: "$(HOME) $$" }],
      tasks: [
        {
          name: "box",
          env,
          container: busybox(
            'echo "$PASSWORD" > /workspace/note; echo "{\\"word\\": \\"$1\\", \\"key\\": \\"$PASSWORD\\"}" > "$LEAT_OUTPUT"',
            "{{ params.word }}",
          ),
        },
        { name: "read", dependsOn: ["box"], shell: "cat note" },
        { name: "fails", container: busybox("echo '{}' > $LEAT_OUTPUT; echo broken >&2; exit 7") },
        { name: "leaks", env, container: busybox('echo "$PASSWORD"; exit 1') },
        { name: "skips", container: busybox("exit 99") },
        { name: "wordy", container: busybox('echo "{\\"n\\": \\"$(seq -s , 2000)\\"}" > "$LEAT_OUTPUT"') },
      ],
    }),
  );
  const run = await place.ended();
  // On a cluster nothing of Leat's both knows the secret and sees what the container says.
  const [key, tail] =
    process.env.LEAT_TARGET === "local"
      ? ["[secret]", "[secret]"]
      : ["s3cret", "its log may hold a secret, and is left out; read it with leat logs"];
  expect(task(run, "box").outputs).toEqual({ word: "$(HOME) $$", key });
  expect(await place.logOf("read")).toBe("s3cret\n");
  expect(task(run, "fails")).toMatchObject({ phase: "Failed", message: "exit code 7\nbroken" });
  expect(task(run, "leaks").message).toBe(`exit code 1\n${tail}`);
  expect([task(run, "skips").phase, task(run, "wordy").reason]).toEqual(["Skipped", "OutputsTooLarge"]);
});

test("a container that outlives its timeout is stopped", async ({ place, expect }) => {
  await place.submit(
    pipeline({ tasks: [{ name: "slow", timeout: "5s", container: busybox("trap 'exit 0' TERM; sleep 600 & wait") }] }),
  );
  expect((await place.ended()).status).toMatchObject({ phase: "Failed", reason: "TimedOut" });
});
