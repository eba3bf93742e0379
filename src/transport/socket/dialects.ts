/** What the server's side of each socket protocol does in its own way. */
import { type Refusal, UpstreamRefusal } from '../../refusal.ts';
import {
  GRAPHQL_WS,
  type SocketProtocol,
  SUBSCRIPTIONS_TRANSPORT_WS,
} from '../../socket-protocols.ts';
import { type JsonObject, parseJson, stringifyJson } from '../../text/json.ts';
import { errorsOf } from '../responses.ts';
import { operationMessage } from './messages.ts';

export interface Dialect extends SocketProtocol {
  /** Whether a client subscribes without waiting for the acknowledgement, and reuses ids. */
  readonly isLenient: boolean;
  /** A message by which the client tells that the server is alive. */
  readonly keepAlive: string | undefined;
  /** The last messages of an operation that has failed. */
  refusal(id: string, refusal: Refusal): string[];
  /** What the client is told before its socket is closed for a fault. */
  farewell(refusal: Refusal): string | undefined;
}

const CURRENT: Dialect = {
  ...GRAPHQL_WS,
  isLenient: false,
  keepAlive: undefined,
  // What the upstream sent as a result stays one, since an `error` has room for errors alone.
  refusal(id, refusal) {
    if (!(refusal instanceof UpstreamRefusal)) {
      return [operationMessage(id, 'error', stringifyJson(refusal.errors))];
    }
    if (refusal.isResult) {
      return [operationMessage(id, 'next', refusal.body), operationMessage(id, 'complete')];
    }
    const { errors } = parseJson(refusal.body) as JsonObject;
    return [operationMessage(id, 'error', stringifyJson(errors))];
  },
  farewell: () => undefined,
};

const OLDER: Dialect = {
  ...SUBSCRIPTIONS_TRANSPORT_WS,
  isLenient: true,
  keepAlive: '{"type":"ka"}',
  // Its client hands on only the first error of an `error`, so errors go as a result.
  refusal: (id, refusal) => [
    operationMessage(id, 'data', errorsOf(refusal)),
    operationMessage(id, 'complete'),
  ],
  farewell: ({ errors: [payload] }) => stringifyJson({ type: 'connection_error', payload }),
};

/** The current one is first, and is chosen for a client that offers both. */
export const DIALECTS: readonly [Dialect, ...Dialect[]] = [CURRENT, OLDER];
