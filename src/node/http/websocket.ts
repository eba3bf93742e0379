import { type IncomingMessage, STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import { type WebSocket, WebSocketServer } from 'ws';
import { CHUNK_BYTES, Reservation } from '../../memory-budget.ts';
import { Refusal } from '../../refusal.ts';
import { type Connections, clientStalled } from '../../transport/connections.ts';
import { requireReady, type TransportOptions } from '../../transport/endpoint.ts';
import { GRAPHQL_TYPE } from '../../transport/media.ts';
import { badRequest } from '../../transport/parameters.ts';
import { refusalResponse } from '../../transport/responses.ts';
import { DIALECTS } from '../../transport/socket/dialects.ts';
import type { Socket } from '../../transport/socket/messages.ts';
import { checkSite } from '../../transport/socket/origin.ts';
import { SocketSession } from '../../transport/socket/session.ts';
import { headerBytes, IncomingSource } from './incoming.ts';

export type Upgrade = (request: IncomingMessage, stream: Duplex, head: Buffer) => void;

/** How long a client may take to answer the close of its socket. */
const CLOSING_MS = 1000;
const MAX_UNANSWERED_PINGS = 2;
const MASKED_HEADER_BYTES = 6;

/** Binds the protocol of src/transport/socket to the library ws. */
export function createUpgrade(options: TransportOptions, connections: Connections): Upgrade {
  const { pipeline, settings } = options;
  const { webSocket, maxMessageBytes, keepAliveSeconds } = settings.streams;

  return (request, stream, head) => {
    // Node has removed its own error listener, and an error without one would end the process.
    stream.on('error', () => stream.destroy());
    const id = crypto.randomUUID();
    const refuse = (error: unknown): void => refuseUpgrade(stream, pipeline.report(error, id), id);
    const incoming = new Reservation(pipeline.memory, headerBytes(request));
    const outgoing = new Reservation(pipeline.memory);
    stream.on('close', () => {
      incoming.release();
      outgoing.release();
    });
    let session: SocketSession | undefined;
    const connection = { shutDown: () => session?.shutDown(), abandon: () => session?.abandon() };
    try {
      if (!webSocket) {
        throw badRequest('WebSockets are not enabled.');
      }
      requireReady(pipeline);
      incoming.requireRoom();
      const source = checkSite(new IncomingSource(request), settings.cors);
      connections.add(connection);
      stream.on('close', () => connections.delete(connection));

      // With `noServer`, this object only performs the handshake. One is made for each request, so
      // that its listeners know the request's id.
      const handshake = new WebSocketServer({
        noServer: true,
        clientTracking: false,
        maxPayload: maxMessageBytes,
        handleProtocols: (offered) =>
          DIALECTS.find(({ subprotocol }) => offered.has(subprotocol))?.subprotocol ?? false,
      });
      handshake.on('headers', (headers) => headers.push(`x-request-id: ${id}`));
      handshake.on('wsClientError', ({ message }) => refuse(badHandshake(message)));
      handshake.handleUpgrade(request, stream, head, (client) => {
        session = new SocketSession(
          options,
          pacedSocket(client, stream, outgoing),
          source,
          id,
          incoming,
        );
        countFrames(client, stream, incoming, (refusal) => session?.shed(refusal));
        client.on('message', (data: Buffer) => session?.receive(data));
        client.on('close', () => session?.end());
        // A frame that is malformed or too large. ws closes the socket with the code for it.
        client.on('error', ({ message }) => {
          pipeline.report(badRequest(message), id);
          session?.end();
        });
        whenSilent(client, keepAliveSeconds, () => {
          if (!session?.isWaitingForUpstream()) {
            pipeline.report(clientStalled(), id);
            client.terminate();
          }
        });
      });
    } catch (error) {
      refuse(error);
    }
  };
}

/** ws keeps a message's frames until its last has come. Without room, no more is read. */
function countFrames(
  client: WebSocket,
  stream: Duplex,
  memory: Reservation,
  onFull: (refusal: unknown) => void,
): void {
  let unfinished = 0;
  let lastChunkBytes = 0;
  const finish = (bytes: number): void => {
    memory.shrink(bytes);
    unfinished -= bytes;
  };
  stream.prependListener('data', ({ length }: Buffer) => {
    lastChunkBytes = length;
    unfinished += length + CHUNK_BYTES;
    memory.add(length + CHUNK_BYTES);
    try {
      memory.requireRoom();
    } catch (refusal) {
      client.pause();
      onFull(refusal);
    }
  });
  client.on('message', () => finish(unfinished));
  // These may come between the frames of a message.
  const finishControlFrame = ({ length }: Buffer): void => {
    const frameBytes = MASKED_HEADER_BYTES + length;
    // A chunk that holds nothing else is not kept.
    finish(
      Math.min(unfinished, frameBytes === lastChunkBytes ? frameBytes + CHUNK_BYTES : frameBytes),
    );
  };
  client.on('ping', finishControlFrame).on('pong', finishControlFrame);
}

/**
 * While the client lags behind, nothing more is read from it and its operations wait, so its buffer
 * stays bounded.
 */
function pacedSocket(client: WebSocket, stream: Duplex, memory: Reservation): Socket {
  let room: Promise<void> | undefined;
  let release = (): void => {};
  const whenRoom = (): Promise<void> | undefined => {
    if (room || !stream.writableNeedDrain) {
      return room;
    }
    client.pause();
    room = new Promise((resolve) => {
      release = resolve;
    });
    return room;
  };
  const resume = (): void => {
    room = undefined;
    client.resume();
    release();
  };
  stream.on('drain', resume).on('close', resume);
  // ws answers each ping itself, which fills the buffer too.
  client.on('ping', whenRoom);
  return {
    protocol: client.protocol,
    send(text) {
      const bytes = 2 * text.length;
      memory.add(bytes);
      client.send(text, () => memory.shrink(bytes));
      return whenRoom();
    },
    close(code, reason) {
      client.close(code, reason);
      // A slow client may still be reading a mutation's result, and would repeat it if cut off.
      const timer = setInterval(() => {
        if (stream.writableLength === 0 || stream.destroyed) {
          clearInterval(timer);
          client.terminate();
        }
      }, CLOSING_MS);
      timer.unref();
    },
  };
}

/**
 * Calls `listener` once a period while pings go unanswered. That finds a client that has stopped
 * reading, as well as a dead connection.
 */
function whenSilent(client: WebSocket, seconds: number, listener: () => void): void {
  let unanswered = 0;
  const timer = setInterval(() => {
    if (unanswered >= MAX_UNANSWERED_PINGS) {
      listener();
    } else {
      unanswered++;
      client.ping();
    }
  }, seconds * 1000);
  client.on('pong', () => {
    unanswered = 0;
  });
  client.on('close', () => clearInterval(timer));
}

function badHandshake(message: string): Refusal {
  return new Refusal('BAD_REQUEST', `${message}.`, { headers: [['sec-websocket-version', '13']] });
}

/** Node gives an upgrade no response object, so the response is written by hand. */
function refuseUpgrade(stream: Duplex, refusal: Refusal, id: string): void {
  const { status, headers, body } = refusalResponse(refusal, GRAPHQL_TYPE);
  headers.push('x-request-id', id, 'connection', 'close');
  const fields = headers
    .map((text, index) => (index % 2 === 0 ? `${text}: ` : `${text}\r\n`))
    .join('');
  stream.end(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${fields}\r\n${body}`, () =>
    stream.destroy(),
  );
}
