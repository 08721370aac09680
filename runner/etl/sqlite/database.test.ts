import Connection from "libsql";
import { expect, onTestFinished, test, vi } from "vitest";
import { Workspace } from "../testing/workspace.ts";
import { Database } from "./database.ts";

test("a database that cannot be set up is closed", async () => {
  const task = new Workspace().context();
  onTestFinished(() => void vi.restoreAllMocks());
  const close = vi.spyOn(Connection.prototype, "close");
  vi.spyOn(Connection.prototype, "exec").mockImplementation(() => {
    throw new Error("disk I/O error");
  });
  await expect(Database.open("a.db", task, { create: true, reason: "UnwritableSink" })).rejects.toThrow("disk I/O");
  expect(close).toHaveBeenCalledOnce();
});
