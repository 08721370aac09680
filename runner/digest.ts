import { createHash } from "node:crypto";

/** The first hex digits of a text's SHA-256. Names and ids that outlive an attempt are made of it, so it must not change. */
export const digest = (text: string, length: number): string =>
  createHash("sha256").update(text).digest("hex").slice(0, length);
