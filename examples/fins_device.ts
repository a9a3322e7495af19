// The device side of Omron FINS/TCP: the node-address handshake, and reading
// and writing words. It turns bytes into bytes; the caller owns the socket.
import {
  ecb_peek_be_u16_u,
  ecb_peek_be_u32_u,
  ecb_poke_be_u16_u,
  ecb_poke_be_u32_u,
} from "@firmbits/firmbits/ecb";
import { concat, startsWith } from "@std/bytes";

const MAGIC = new TextEncoder().encode("FINS");
const TCP_HEADER = 16;
const MAX_LENGTH = 2020;
const FINS_HEADER = 12;
const MAX_WORDS = 999;
const NO_RESPONSE_WANTED = 0x01;

const TCP = { clientNode: 0, serverNode: 1, frame: 2, error: 3 };
const TCP_ERROR = {
  notFins: 1,
  badLength: 2,
  unsupported: 3,
  nodeOutOfRange: 0x23,
  nodeIsServers: 0x24,
};
const COMMAND = { read: 0x0101, write: 0x0102 };
const END = {
  ok: 0x0000,
  undefinedCommand: 0x0401,
  tooLong: 0x1001,
  tooShort: 0x1002,
  countMismatch: 0x1003,
  noSuchArea: 0x1101,
  badAddress: 0x1103,
  rangeExceeded: 0x1104,
  responseTooLong: 0x110b,
};

export interface FinsConnection {
  node: number;
  /** The word areas by their code, such as 0x82 for DM. */
  areas: Map<number, Uint16Array>;
  /** 0 until the handshake is done. */
  clientNode: number;
  unread: Uint8Array;
  /** Set by a FINS/TCP error: send the reply, then close the socket. */
  closed: boolean;
}

export function finsOpen(
  node: number,
  areas: Map<number, Uint16Array>,
): FinsConnection {
  return {
    node,
    areas,
    clientNode: 0,
    unread: new Uint8Array(0),
    closed: false,
  };
}

function tcpFrame(
  command: number,
  error: number,
  data: Uint8Array,
): Uint8Array {
  const frame = concat([MAGIC, new Uint8Array(12), data]);
  ecb_poke_be_u32_u(frame, 4, frame.length - 8);
  ecb_poke_be_u32_u(frame, 8, command);
  ecb_poke_be_u32_u(frame, 12, error);
  return frame;
}

function refuse(connection: FinsConnection, error: number): Uint8Array {
  connection.closed = true;
  return tcpFrame(TCP.error, error, new Uint8Array(0));
}

function handshake(connection: FinsConnection, wanted: number): Uint8Array {
  if (wanted > 254) return refuse(connection, TCP_ERROR.nodeOutOfRange);
  if (wanted === connection.node) {
    return refuse(connection, TCP_ERROR.nodeIsServers);
  }
  // 0 asks the device to pick an address.
  connection.clientNode = wanted || connection.node % 254 + 1;
  return tcpFrame(
    TCP.serverNode,
    0,
    Uint8Array.of(0, 0, 0, connection.clientNode, 0, 0, 0, connection.node),
  );
}

/** Returns the end code, followed by the words that were read. */
function execute(
  { areas }: FinsConnection,
  command: number,
  parameters: Uint8Array,
): number[] {
  if (command !== COMMAND.read && command !== COMMAND.write) {
    return [END.undefinedCommand];
  }
  if (parameters.length < 6) return [END.tooShort];
  const area = areas.get(parameters[0]);
  const start = ecb_peek_be_u16_u(parameters, 1);
  const count = ecb_peek_be_u16_u(parameters, 4);
  if (area === undefined) return [END.noSuchArea];
  if (start >= area.length || parameters[3] !== 0) return [END.badAddress];
  if (start + count > area.length) return [END.rangeExceeded];
  if (command === COMMAND.read) {
    if (parameters.length > 6) return [END.tooLong];
    if (count > MAX_WORDS) return [END.responseTooLong];
    return [END.ok, ...area.subarray(start, start + count)];
  }
  if (parameters.length !== 6 + 2 * count) return [END.countMismatch];
  for (let i = 0; i < count; i++) {
    area[start + i] = ecb_peek_be_u16_u(parameters, 6 + 2 * i);
  }
  return [END.ok];
}

function answer(connection: FinsConnection, request: Uint8Array): Uint8Array {
  const words = execute(
    connection,
    ecb_peek_be_u16_u(request, 10),
    request.subarray(FINS_HEADER),
  );
  if (request[0] & NO_RESPONSE_WANTED) return new Uint8Array(0);
  const response = new Uint8Array(FINS_HEADER + 2 * words.length);
  response.set([0xc0, 0, 2]);
  // Source and destination change places; the service ID and command stay.
  response.set(request.subarray(6, 9), 3);
  response.set(request.subarray(3, 6), 6);
  response.set(request.subarray(9, FINS_HEADER), 9);
  words.forEach((word, i) =>
    ecb_poke_be_u16_u(response, FINS_HEADER + 2 * i, word)
  );
  return tcpFrame(TCP.frame, 0, response);
}

/** Handles the first frame of the unread bytes. Undefined until it is whole. */
function nextReply(connection: FinsConnection): Uint8Array | undefined {
  const { unread, clientNode } = connection;
  if (connection.closed || unread.length < 8) return;
  if (!startsWith(unread, MAGIC)) return refuse(connection, TCP_ERROR.notFins);
  const length = ecb_peek_be_u32_u(unread, 4);
  if (length < 8 || length > MAX_LENGTH) {
    return refuse(connection, TCP_ERROR.badLength);
  }
  if (unread.length < 8 + length) return;
  connection.unread = unread.subarray(8 + length);
  const command = ecb_peek_be_u32_u(unread, 8);
  const data = unread.subarray(TCP_HEADER, 8 + length);
  if (command !== (clientNode === 0 ? TCP.clientNode : TCP.frame)) {
    return refuse(connection, TCP_ERROR.unsupported);
  }
  if (clientNode === 0 && data.length === 4) {
    return handshake(connection, ecb_peek_be_u32_u(data, 0));
  }
  if (clientNode !== 0 && data.length >= FINS_HEADER) {
    return answer(connection, data);
  }
  return refuse(connection, TCP_ERROR.badLength);
}

/**
 * Takes a TCP segment, which may hold part of a frame or several frames.
 * Returns the bytes to send.
 */
export function finsReceive(
  connection: FinsConnection,
  segment: Uint8Array,
): Uint8Array {
  connection.unread = concat([connection.unread, segment]);
  const replies: Uint8Array[] = [];
  for (let reply; (reply = nextReply(connection));) replies.push(reply);
  return concat(replies);
}
