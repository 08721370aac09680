import { configMap, phases, pipeline, secret, task } from "../support/manifests.ts";
import { test } from "../support/place.ts";

test("shell, python and node hand values on, and exit code 99 skips", async ({ place, expect }) => {
  const from = (name) => ({ dependsOn: [name], env: [{ name: "N", value: `{{ tasks.${name}.outputs.n + 1 }}` }] });
  await place.submit(
    pipeline({
      tasks: [
        { name: "a", shell: `echo '{"n": 1, "id": 9007199254740993}' > "$LEAT_OUTPUT"` },
        {
          name: "b",
          ...from("a"),
          python: "import json, os\njson.dump({'n': int(os.environ['N'])}, open(os.environ['LEAT_OUTPUT'], 'w'))",
        },
        {
          name: "c",
          ...from("b"),
          node: "import { env } from 'node:process';\nrequire('fs').writeFileSync(env.LEAT_OUTPUT, JSON.stringify({ n: +env.N }))",
        },
        { name: "skips", shell: "exit 99" },
        { name: "after-skip", dependsOn: ["skips"], shell: "exit 1" },
      ],
    }),
  );
  const run = await place.ended();
  expect(phases(run)).toEqual({
    a: "Succeeded",
    b: "Succeeded",
    c: "Succeeded",
    skips: "Skipped",
    "after-skip": "Skipped",
  });
  expect(task(run, "a").outputs.id).toBe("9007199254740993");
  expect(task(run, "c").outputs).toEqual({ n: 3 });
});

test("a failure carries its exit code and last lines, and finally runs without hiding it", async ({
  place,
  expect,
}) => {
  await place.submit(
    pipeline({
      tasks: [
        { name: "load", shell: "seq 50; sleep 0.2; echo 'no such table: orders' >&2; exit 3" },
        { name: "report", dependsOn: ["load"], shell: "true" },
      ],
      finally: [
        {
          name: "tell",
          env: [{ name: "HOW", value: "{{ run.phase }} {{ tasks.load.reason }}" }],
          shell: 'echo "$HOW"',
        },
      ],
    }),
  );
  const run = await place.ended();
  expect(run.status).toMatchObject({
    phase: "Failed",
    message: "task load failed: exit code 3: no such table: orders",
  });
  expect(task(run, "load").message).toMatch(/^exit code 3\n42\n.*\n50\nno such table: orders$/s);
  expect(phases(run)).toEqual({ load: "Failed", report: "UpstreamFailed", tell: "Succeeded" });
  expect(await place.logOf("tell")).toBe("Failed Error\n");
});

test("values from params, Secrets and ConfigMaps arrive exactly, and are never evaluated", async ({
  place,
  expect,
}) => {
  const tricky = `$(HOME) $$ "; echo no; '{{ ds }}' \u2028 é\n`;
  await place.submit(
    secret("db", { password: "s3cret $(HOME)" }),
    configMap("tuning", { size: "20", MODE: "fast" }),
    pipeline({
      params: [
        { name: "tricky", default: tricky },
        { name: "size", type: "integer", valueFrom: { configMapKeyRef: { name: "tuning", key: "size" } } },
      ],
      defaults: { envFrom: [{ configMapRef: { name: "tuning" }, prefix: "T_" }] },
      tasks: [
        {
          name: "show",
          env: [
            { name: "T_TRICKY", value: "{{ params.tricky }}" },
            { name: "T_LIST", value: "{{ [params.size * 2, 'a'] }}" },
            { name: "T_PASSWORD", valueFrom: { secretKeyRef: { name: "db", key: "password" } } },
          ],
          node: "process.env.T_PASSWORD = process.env.T_PASSWORD.toUpperCase(); require('fs').writeFileSync(process.env.LEAT_OUTPUT, JSON.stringify(Object.fromEntries(Object.entries(process.env).filter(([k]) => /^(T|LEAT)_/.test(k)))))",
        },
      ],
    }),
  );
  const run = await place.ended();
  expect(task(run, "show").outputs).toMatchObject({
    T_TRICKY: tricky,
    T_LIST: '[40,"a"]',
    T_PASSWORD: "S3CRET $(HOME)",
    T_MODE: "fast",
    LEAT_RUN: run.metadata.name,
    LEAT_DS: run.metadata.creationTimestamp.slice(0, 10),
    LEAT_ATTEMPT: "1",
  });
  expect(task(run, "show").outputs).not.toHaveProperty("LEAT_ASSIGNMENT");
});

test("a value from a Secret is masked in the log, the message and the outputs", async ({ place, expect }) => {
  const key = "-----BEGIN KEY-----\nfirst-sesame\nsecond-sesame\n-----END KEY-----\n";
  const shell = `echo "$DB_URL" "\${DB_URL:11:13}" $DB_PORT; echo "$KEY" | tail -n +3 | head -n 1; env | grep -c ^LEAT_SECRET_ || true
    echo "{\\"dsn\\": \\"$DB_URL\\", \\"port\\": $DB_PORT}" > $LEAT_OUTPUT`;
  await place.submit(
    secret("db", { URL: "mysql://me:open%40sesame@db/shop", PORT: "3306" }),
    secret("signing", { key }),
    pipeline({
      defaults: {
        envFrom: [{ secretRef: { name: "db" }, prefix: "DB_" }],
        env: [{ name: "KEY", valueFrom: { secretKeyRef: { name: "signing", key: "key" } } }],
      },
      tasks: [
        { name: "tell", shell },
        { name: "fail", shell: 'echo "$KEY" >&2; exit 1' },
      ],
    }),
  );
  const run = await place.ended();
  expect(await place.logOf("tell")).toContain("[secret] [secret] 3306\n[secret]\n0\n");
  expect(task(run, "tell").outputs).toEqual({ dsn: "[secret]", port: 3306 });
  expect(task(run, "fail").message).toMatch(/^exit code 1(\n\[secret\])+$/);
});

test("large outputs arrive whole, and bad ones fail only their own task", async ({ place, expect }) => {
  const writing = (text) => `require('fs').writeFileSync(process.env.LEAT_OUTPUT, ${text}); console.error('done')`;
  await place.submit(
    pipeline({
      tasks: [
        { name: "large", node: writing("JSON.stringify({ text: '😀é'.repeat(10000) })") },
        { name: "huge", node: writing("JSON.stringify({ text: 'x'.repeat(2 ** 20) })") },
        { name: "broken", node: writing("'rows=3'") },
      ],
    }),
  );
  const run = await place.ended();
  expect(task(run, "large").outputs.text === "😀é".repeat(10_000)).toBe(true);
  expect([task(run, "huge").reason, task(run, "broken").reason]).toEqual(["OutputsTooLarge", "InvalidOutputs"]);
});
