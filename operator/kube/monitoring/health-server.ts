import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import { pipeline } from "node:stream/promises";
import { setImmediate as nextTurn } from "node:timers/promises";
import { constants, createGzip } from "node:zlib";
import { prometheusContentType } from "prom-client";
import type { Operator } from "../operator.ts";

type Served = Pick<Operator, "isHealthy" | "isReady" | "scrape">;

/** Passes and the Lease's renewal get their turn between the pieces of a long scrape. */
async function* paced(pieces: AsyncIterable<string>): AsyncGenerator<string> {
  for await (const piece of pieces) yield await nextTurn(piece);
}

function sendMetrics(operator: Served, { headers }: IncomingMessage, response: ServerResponse): Promise<void> {
  const text = paced(operator.scrape());
  response.setHeader("content-type", prometheusContentType);
  if (!headers["accept-encoding"]?.includes("gzip")) return pipeline(text, response);
  return pipeline(text, createGzip({ level: constants.Z_BEST_SPEED }), response.setHeader("content-encoding", "gzip"));
}

/** Serves /healthz, /readyz and /metrics. */
export function serveHealth(port: number, operator: Served, onFailure: (error: Error) => void): Server {
  return createServer((request, response) => {
    const answer = (isWell: boolean, fault: string): void =>
      void response.writeHead(isWell ? 200 : 503).end(isWell ? "ok\n" : fault);
    switch (request.url?.split("?")[0]) {
      case "/healthz":
        return answer(operator.isHealthy, "a watch has heard nothing from the API server for minutes\n");
      case "/readyz":
        return answer(operator.isReady, "still listing resources\n");
      case "/metrics":
        return void sendMetrics(operator, request, response).catch(onFailure);
      default:
        return void response.writeHead(404).end();
    }
  }).listen(port);
}
