// What paging must know of a JSON page. Its rows are left in their file, for the JSON format to read exactly.
import { createHash } from "node:crypto";
import { readFile, stat } from "node:fs/promises";
import type { Json } from "../../../crds/schema/fields.ts";
import { TaskError } from "../../context.ts";
import { parseExactly } from "../../contract.ts";
import { asUtf8 } from "../../etl/sources/encoding.ts";
import { JsonCopier, passValue } from "../../etl/sources/formats/json-copier.ts";
import { JsonCursor } from "../../etl/sources/formats/json-cursor.ts";
import { jsonRows } from "../../etl/sources/formats/json-rows.ts";
import type { SourceContext, SourceSpec } from "../../etl/sources/source.ts";
import { fieldAt } from "../../match.ts";

const MAX_PARSED_BYTES = 32 * 2 ** 20;

class Counter extends JsonCopier {
  rows = 0;
  hash = createHash("sha256");
  #row: Buffer = Buffer.alloc(0);

  override copyRow(cursor: JsonCursor): void {
    const start = cursor.at;
    passValue(cursor);
    this.#row = cursor.bytes.subarray(start, cursor.at);
  }

  override keep(): void {
    this.rows++;
    this.hash.update(this.#row);
  }
}

export interface Survey {
  rows: number;
  /** Of the rows alone, since the rest may hold a time or a request's id. */
  digest: string;
  /** Where the rows were, if that is known. */
  rowsAt?: string;
}

export class JsonPage {
  readonly #file: string;
  #parsed?: { text: string; document: Json };

  private constructor(file: string) {
    this.#file = file;
  }

  static async of(file: string, { encoding }: SourceSpec, context: SourceContext): Promise<JsonPage> {
    return new JsonPage(await asUtf8(file, encoding, context));
  }

  async survey(wanted: string | undefined): Promise<Survey> {
    const counter = new Counter(true);
    const cursor = new JsonCursor(this.#file, false);
    let rowsAt = wanted;
    try {
      const walk = jsonRows(wanted, (found) => {
        rowsAt = found;
      });
      for (const _ of walk(cursor, counter, Buffer.alloc(0)));
    } catch (error) {
      // Many servers write an empty list as null. A page that lacks the key may be an error in disguise.
      const isMissing = error instanceof TaskError && error.reason === "InvalidSource";
      if (!isMissing || !wanted || (await this.valueAt(wanted)) !== null) throw error;
    } finally {
      cursor.close();
    }
    return { rows: counter.rows, digest: counter.hash.digest("hex"), rowsAt };
  }

  /** `[-1]` is a list's last entry. A number that a double would change comes as text. */
  async valueAt(path: string): Promise<Json | undefined> {
    const { text, document } = this.#parsed ?? (await this.#parse());
    const find = (root: Json): Json | undefined =>
      path
        .replace(/^\$\.?/, "")
        .split("[-1]")
        .reduce<Json | undefined>((outer, steps, position) => {
          const value = position === 0 ? outer : Array.isArray(outer) ? (outer.at(-1) ?? null) : undefined;
          return steps === "" || value === null || value === undefined ? value : fieldAt(value, steps);
        }, root);
    const value = find(document);
    return typeof value === "number" && !Number.isSafeInteger(value) ? find(parseExactly(text) as Json) : value;
  }

  async #parse(): Promise<{ text: string; document: Json }> {
    if ((await stat(this.#file)).size > MAX_PARSED_BYTES) {
      const fault = `it has more than ${MAX_PARSED_BYTES / 2 ** 20} MiB; ask for smaller pages`;
      throw new TaskError("ResponseTooLarge", fault, { errorClass: "Permanent" });
    }
    const text = (await readFile(this.#file, "utf8")).trim() || "null";
    try {
      this.#parsed = { text, document: JSON.parse(text) };
      return this.#parsed;
    } catch {
      throw new TaskError("UnreadableSource", "it is not strict JSON, so the next page cannot be found in it");
    }
  }
}
