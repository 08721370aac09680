// fakesnow, an emulator of Snowflake, behind a front that adds what it lacks: logins that are checked, results in
// several parts, and a rollback when a session ends.
import { createPublicKey, createVerify, generateKeyPairSync, type KeyObject } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { installPython } from "../../cluster/machine/installs.ts";
import { PASSWORD } from "../databases.ts";
import { serve } from "../emulators.ts";

/** fakesnow does not start with version 5 of the connector. */
const PACKAGES = ["fakesnow[server]==0.12.1", "snowflake-connector-python==4.8.1"];
const PART_ROWS = 3000;
/** What the connector has set, and Snowflake would tell with each result. */
const PARAMETERS = Object.entries({
  TIMEZONE: "UTC",
  JS_TREAT_INTEGER_AS_BIGINT: true,
  TIME_OUTPUT_FORMAT: "HH24:MI:SS.FF9",
  BINARY_OUTPUT_FORMAT: "HEX",
  DATE_OUTPUT_FORMAT: "YYYY-MM-DD",
  TIMESTAMP_OUTPUT_FORMAT: "YYYY-MM-DD HH24:MI:SS.FF3 TZHTZM",
}).map(([name, value]) => ({ name, value }));

export const install = (): Promise<string> => installPython("fakesnow", PACKAGES);

export interface SnowflakeServer {
  port: number;
  /** The user's. */
  privateKey: KeyObject;
  /** The address and the body of each request. */
  requests: string[];
  /** How many rows to leave out of each further part of a result. */
  lostRows: number;
  stop(): Promise<void>;
}

interface Answer {
  success: boolean;
  data?: { stageInfo?: object; rowtype?: unknown; rowset?: unknown[]; rowsetBase64?: string } | null;
}

function isUser({ PASSWORD: password, TOKEN: token = "" }: Record<string, string>, key: KeyObject): boolean {
  const [, signed = "", signature = ""] = /^(.*)\.(.*)$/.exec(token) ?? [];
  return (
    password === PASSWORD || createVerify("sha256").update(signed).verify(createPublicKey(key), signature, "base64url")
  );
}

export async function start(): Promise<SnowflakeServer> {
  const program = [join(await install(), "bin/python"), join(import.meta.dirname, "../snowflake/serve.py")] as const;
  const fakesnow = await serve((port) => [...program, String(port)]);
  const parts: unknown[][] = [];

  function inParts({ data, ...answer }: Answer, host?: string): object {
    // fakesnow does not pass on a PUT's OVERWRITE, and the client needs a region.
    if (data?.stageInfo) Object.assign(data, { overwrite: true, stageInfo: { ...data.stageInfo, region: "local" } });
    if (!data?.rowtype) return { ...answer, data };
    const rows: unknown[] =
      data.rowset ?? JSON.parse(Buffer.from(data.rowsetBase64 ?? "", "base64").toString() || "[]");
    const [returned, rowset, chunks] = [rows.length, rows.splice(0, PART_ROWS), [] as object[]];
    while (rows.length > 0) {
      const part = rows.splice(0, PART_ROWS);
      chunks.push({ url: `http://${host}/parts/${parts.push(part) - 1}`, rowCount: part.length });
    }
    const own = { version: 1, queryResultFormat: "json", rowsetBase64: undefined, parameters: PARAMETERS };
    return { ...answer, data: { ...data, ...own, returned, rowset, chunks } };
  }

  async function answerTo(request: IncomingMessage): Promise<string> {
    const { url = "", headers } = request;
    const body = JSON.parse(String(await buffer(request)) || "{}");
    const ask = (path: string, json: object): Promise<Answer> =>
      fetch(fakesnow.url + path, {
        method: "POST",
        headers: { authorization: headers.authorization ?? "" },
        body: JSON.stringify(json),
      }).then((response) => response.json() as Promise<Answer>);
    server.requests.push(`${url} ${body.sqlText ?? JSON.stringify(body)}`);
    const [, part] = /^\/parts\/(\d+)/.exec(url) ?? [];
    if (part) return JSON.stringify(parts[Number(part)]?.slice(server.lostRows)).slice(1, -1);
    if (url.includes("login-request")) {
      if (!isUser(body.data, server.privateKey))
        return JSON.stringify({
          success: false,
          code: "390100",
          message: "Incorrect username or password was specified.",
        });
      body.data.SESSION_PARAMETERS.nop_regexes = ["ALTER SESSION SET TIMEZONE"];
    }
    // fakesnow has no temporary table in a named schema.
    body.sqlText = body.sqlText?.replace(/^CREATE TEMPORARY TABLE/, "CREATE TABLE");
    if (url.startsWith("/session?delete")) await ask("/queries/v1/query-request", { sqlText: "ROLLBACK" });
    return JSON.stringify(inParts(await ask(url, body), headers.host));
  }

  const front = createServer((request, response) => {
    const type = request.url?.startsWith("/parts/") ? "text/plain" : "application/json";
    answerTo(request).then(
      (text) => response.writeHead(200, { "content-type": type }).end(text),
      (error) => response.writeHead(400).end(String(error)),
    );
  });
  await once(front.listen(0, "127.0.0.1"), "listening");
  const server: SnowflakeServer = {
    port: (front.address() as AddressInfo).port,
    privateKey: generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey,
    requests: [],
    lostRows: 0,
    async stop() {
      front.close().closeAllConnections();
      await fakesnow.stop();
    },
  };
  return server;
}
