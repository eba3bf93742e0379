/** What a misfit means for one request, and what the caller is told in its place. */
import type { GraphQLFormattedError } from 'graphql';
import type { JsonObject } from '../../text/json.ts';
import type { Additions } from './additions.ts';
import { type Misfit, REJECTED } from './misfits.ts';
import { type Request, scalarError, scalarSource } from './scalars.ts';

export interface Explained {
  /**
   * `scalar` is a custom scalar's refusal of a value of the caller's, and `preset` of one that scrim
   * added. `echo` may be the caller's own text. The caller can tell neither of the last two from
   * `drift`, or they could probe for a preset.
   */
  readonly kind: 'drift' | 'scalar' | 'preset' | 'echo';
  readonly told: GraphQLFormattedError;
  /** As the upstream wrote it. */
  readonly error: JsonObject;
}

/** The request that a response answers. */
export interface Asked {
  /** Seldom needed, and may have to parse large variables again. */
  request(): Request;
  readonly additions: Additions;
}

const MASKED_SCALAR: GraphQLFormattedError = {
  message: 'The upstream rejected the request. Check the values of its custom scalars.',
  extensions: { code: 'BAD_USER_INPUT' },
};

export function explainMisfit(
  misfit: Misfit,
  asked: Asked | undefined,
  isMasked: boolean,
): Explained {
  const { error } = misfit;
  // A resolver may repeat a text that reads like the refusal of one of scrim's variables. Whether
  // that variable exists must not show, so no such refusal is believed for this request.
  if (misfit.reason !== undefined && asked?.additions.isGuessedAt()) {
    return { kind: 'echo', told: REJECTED, error };
  }
  const source = asked && scalarSource(misfit, asked.request());
  if (!asked || source === undefined || source === 'preset') {
    return { kind: source === 'preset' ? source : 'drift', told: REJECTED, error };
  }
  const told = isMasked ? MASKED_SCALAR : scalarError(misfit, source, asked.additions);
  return { kind: 'scalar', told, error };
}
