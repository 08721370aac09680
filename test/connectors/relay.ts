// A TCP relay on loopback, in front of a test's own server, that breaks off on cue.
import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { onTestFinished } from "vitest";

export interface Cue {
  /** The bytes to pass on, to the server or from it. */
  after: number;
  direction: "up" | "down";
  /** Called in place of ending the connections. Nothing more is passed on. */
  act?(): void;
}

/** Gives its port. Once the cue has come it passes nothing on, on any connection. */
export async function relay(port: number, cue: Cue): Promise<number> {
  const sockets = new Set<Socket>();
  let room = cue.after;
  const pass = (from: Socket, to: Socket, isCounted: boolean): void => {
    sockets.add(from);
    from.on("error", () => {}).on("close", () => to.end());
    from.on("data", (chunk: Buffer) => {
      if (room <= 0) return;
      to.write(isCounted ? chunk.subarray(0, room) : chunk);
      if (isCounted) room -= chunk.length;
      if (room > 0) return;
      if (cue.act) cue.act();
      else for (const socket of sockets) socket.end();
    });
  };
  const server = createServer((client) => {
    if (room <= 0) return void client.destroy();
    const upstream = connect(port, "127.0.0.1");
    pass(client, upstream, cue.direction === "up");
    pass(upstream, client, cue.direction === "down");
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return (server.address() as AddressInfo).port;
}
