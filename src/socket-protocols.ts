/** The two protocols of GraphQL over WebSocket differ mostly in what they call their messages. */
export interface SocketProtocol {
  readonly name: string;
  readonly subprotocol: string;
  readonly subscribe: string;
  readonly next: string;
  /** How a client ends an operation. A server ends one with `complete` in both. */
  readonly stop: string;
}

export const GRAPHQL_WS: SocketProtocol = {
  name: 'graphql-ws',
  subprotocol: 'graphql-transport-ws',
  subscribe: 'subscribe',
  next: 'next',
  stop: 'complete',
};

/** The older one. Its subprotocol has the name of the newer one's library. */
export const SUBSCRIPTIONS_TRANSPORT_WS: SocketProtocol = {
  name: 'subscriptions-transport-ws',
  subprotocol: 'graphql-ws',
  subscribe: 'start',
  next: 'data',
  stop: 'stop',
};
