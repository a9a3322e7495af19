// The framing of GDB's remote protocol, over a socket on the loopback address.
import { createServer, type Socket } from "node:net";
import type { Recorded } from "./_record.ts";
import { MAX_PACKET, Stub } from "./_stub.ts";

export const LOOPBACK = "127.0.0.1";
/** A packet with its checksum, or a request to send the last again. */
const FRAME = /\$([^$#]*)#(..)|-/s;

function checksumOf(text: string): string {
  const sum = [...text].reduce((all, it) => all + it.charCodeAt(0), 0);
  return (sum & 0xff).toString(16).padStart(2, "0");
}

function converse(socket: Socket, stub: Stub, onOver: () => void): void {
  let [unread, last] = ["", ""];
  socket.setNoDelay(true).setEncoding("latin1");
  // A debugger that goes away may come again.
  socket.on("error", () => socket.destroy());
  socket.on("data", (text: string) => {
    unread += text;
    for (let match; !stub.isOver && (match = FRAME.exec(unread));) {
      const [whole, packet, checksum] = match;
      const opening = unread.indexOf("$");
      // A minus in a packet that is still coming is no request.
      if (packet === undefined && opening >= 0 && opening < match.index) break;
      unread = unread.slice(match.index + whole.length);
      if (packet === undefined) socket.write(last);
      else if (checksum.toLowerCase() !== checksumOf(packet)) socket.write("-");
      else {
        last = stub.answer(packet).map((it) => `$${it}#${checksumOf(it)}`).join(
          "",
        );
        socket.write(`+${last}`);
      }
    }
    if (stub.isOver) socket.end(onOver);
    else if (unread.length > 2 * MAX_PACKET) {
      unread = "";
      socket.write("-");
    }
  });
}

/** It ends when a debugger detaches, or at `signal`. */
export function serve(
  recorded: Recorded,
  port: number,
  onListen: (port: number) => void,
  signal?: AbortSignal,
): Promise<void> {
  return new Promise((resolve, reject) => {
    const sockets = new Set<Socket>();
    const stop = () => {
      signal?.removeEventListener("abort", stop);
      for (const socket of sockets) socket.destroy();
      server.close(() => resolve());
    };
    const server = createServer((socket) => {
      // There is one position in the history, so the latest debugger takes over.
      for (const other of sockets) other.destroy();
      sockets.add(socket.on("close", () => sockets.delete(socket)));
      converse(socket, new Stub(recorded), stop);
    });
    server.on(
      "error",
      (cause) =>
        reject(
          new RangeError(
            `serveGdb: cannot listen on port ${port}: ${cause.message}`,
            { cause },
          ),
        ),
    );
    server.listen(port, LOOPBACK, () => {
      if (signal?.aborted) return stop();
      signal?.addEventListener("abort", stop);
      onListen((server.address() as { port: number }).port);
    });
  });
}
