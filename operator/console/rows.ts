// The rows that an etl task has moved. The page bundles this file, so it imports only types.
import type { Json, JsonObject } from "../../crds/schema/fields.ts";

export interface Rows {
  read: number;
  written: number;
  rejected: number;
}

export function rowsOf(outputs: Json | undefined): Rows | undefined {
  const reports = ([outputs].flat() as (JsonObject | undefined)[]).filter((one) => typeof one?.rowsRead === "number");
  const sum = (name: string): number => reports.reduce((count, one) => count + (Number(one?.[name]) || 0), 0);
  return reports.length > 0
    ? { read: sum("rowsRead"), written: sum("rowsWritten"), rejected: sum("rowsRejected") }
    : undefined;
}

export const figure = (count: number): string => count.toLocaleString("en-US");

export const rowsText = (rows?: Rows): string => (rows ? `${figure(rows.read)} → ${figure(rows.written)}` : "");
