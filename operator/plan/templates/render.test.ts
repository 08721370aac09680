import * as fc from "fast-check";
import { expect, test } from "vitest";
import { integer, sql, text, url, value } from "../../../crds/schema/fields.ts";
import { Task } from "../../../crds/schema/task.ts";
import { Zone } from "../schedule/zone.ts";
import { Driver, shell } from "../testing/driver.ts";
import { toCel } from "./cel.ts";
import { render } from "./render.ts";

const scope = (params) => ({
  zone: new Zone(),
  params: toCel(params),
  ds: "2026-03-01",
  interval: { start: new Date(0), end: new Date(0) },
});
const params = { n: 3, half: 0.5, list: [1, "a"], name: "x", map: { constructor: 1 } };

test.each([
  ["{{ params.n + 1 }}", 4],
  ["{{ params.n * params.half }}", 1.5],
  ["{{ params.n == 3.0 && params.half < 1 }}", true],
  ["{{ params.list }}", [1, "a"]],
  ["{{ params.list }}\n", [1, "a"]],
  ["{{ params.map }}", { constructor: 1 }],
  ["n={{ params.n }} {{ params.list }}", 'n=3 [1,"a"]'],
  ["{{ {'a': {'b': params.n}} }}", { a: { b: 3 } }],
  ["{{ '{{' }} x {{ '}}' }}", "{{ x }}"],
  ["{{ interval.end + duration('90m') }}", "1970-01-01T01:30:00Z"],
  ["{{ 9007199254740993 }}", "9007199254740993"],
])("%j gives %j", (template, expected) => {
  expect(render(value, template, scope(params))).toEqual(expected);
});

test("a field's kind decides the type of the result", () => {
  expect(render(text, "{{ params.n }}", scope(params))).toBe("3");
  expect(render(integer, "{{ params.n }}", scope(params))).toBe(3);
  expect(() => render(integer, "{{ params.name }}", scope(params))).toThrow("must give a whole number");
  expect(() => render(value, "{{ 1.0 / 0.0 }}", scope(params))).toThrow("JSON cannot hold");
});

test("in a URL a value is encoded, unless it is the whole URL", () => {
  const given = scope({ q: "a/b?c&é", base: "http://localhost/a?b", up: ".." });
  expect(render(url, "/find/{{ params.q }}", given)).toBe("/find/a%2Fb%3Fc%26%C3%A9");
  expect(render(url, "{{ params.base }}", given)).toBe("http://localhost/a?b");
  expect(() => render(url, "/a/{{ params.up }}/b", given)).toThrow("would change its path");
});

test("a param of type number divides as one even when it is whole", () => {
  const driver = new Driver({
    params: [{ name: "n", type: "number", default: 3 }],
    tasks: [shell("a", { env: [{ name: "V", value: "{{ params.n / 2 }}" }] })],
  });
  expect(driver.env("a").V).toBe("1.5");
});

test.each([
  ["a = {{ params.n }}", ["a = ", ""], [3]],
  ["day = '{{ ds }}' AND 1", ["day = ", " AND 1"], ["2026-03-01"]],
  ["a LIKE 'it''s {{ params.name }}%'", ["a LIKE ", ""], ["it's x%"]],
  ["day > DATE '{{ ds }}'", ["day > CAST(", " AS DATE)"], ["2026-03-01"]],
  ["'a' || {{ params.name }} || 'b'", ["'a' || ", " || 'b'"], ["x"]],
  ["-- it's {{ ds }}\n{{ params.n }}", ["-- it's \n", ""], [3]],
  ['"{{ params.name }}_total" > {{ params.n }}', ['"x_total" > ', ""], [3]],
])("in SQL, %j is bound", (template, parts, values) => {
  expect(render(sql, template, scope(params))).toEqual({ parts, values });
});

test.each(['\\"', "\n", "*/", "`", "$$"])(
  "a value in double quotes cannot hold %j, which ends a text or a comment in some dialect",
  (end) => {
    expect(() => render(sql, 'a = "{{ params.v }}"', scope({ v: `${end} OR true` }))).toThrow("use single quotes");
  },
);

test("any text stays a value: it is never rendered again, and never becomes SQL", async () => {
  const tricky = fc
    .array(fc.constantFrom("{{", "}}", " ds ", "'", '"', "$&", "\\", "--", "\n", "é"))
    .map((pieces) => pieces.join(""));
  await fc.assert(
    fc.property(tricky, (v) => {
      expect(render(text, "<{{ params.v }}>", scope({ v }))).toBe(`<${v}>`);
      expect(render(value, [{ deep: "{{ params.v }}" }], scope({ v }))).toEqual([{ deep: v }]);
      expect(render(sql, "a = '{{ params.v }}' OR b = {{ params.v }}", scope({ v }))).toEqual({
        parts: ["a = ", " OR b = ", ""],
        values: [v, v],
      });
    }),
    { seed: 3 },
  );
});

test.each([
  [{ path: "http://127.0.0.1/{{ params.q }}" }, "http://127.0.0.1/a%2Fb"],
  [{ connection: "api", path: "in/{{ params.q }}" }, "in/a%2Fb"],
  [{ connection: "lake", path: "in/{{ params.q }}" }, "in/a/b"],
  [{ path: "in/{{ params.q }}" }, "in/a/b"],
])("the path of %j becomes %s", (place, path) => {
  const task = { etl: { from: place, to: [place] } };
  const { etl } = render(Task, task, scope({ q: "a/b" }), (connection) => connection === "api");
  expect([etl.from.path, etl.to[0].path]).toEqual([path, path]);
});
