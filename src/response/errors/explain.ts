/** What a misfit means for one request, and what the caller is told in its place. */
import type { GraphQLFormattedError } from 'graphql';
import type { AuthorizedOperation } from '../../operation/authorize.ts';
import type { JsonObject } from '../../text/json.ts';
import type { Additions } from './additions.ts';
import { type Misfit, REJECTED } from './misfits.ts';
import { scalarError, scalarSource } from './scalars.ts';
import { isPath } from './tree.ts';

export interface Explained {
  /**
   * `scalar` is a custom scalar's refusal of a value of the caller's, and `preset` of one that scrim
   * added. The caller cannot tell that from `drift`, or they could probe for its name.
   */
  readonly kind: 'drift' | 'preset' | 'scalar';
  readonly told: GraphQLFormattedError;
  /** As the upstream wrote it. */
  readonly error: JsonObject;
}

/** The request that a response answers. */
export interface Asked {
  readonly operation: AuthorizedOperation;
  /** The variables as the caller gave them, without defaults. */
  readonly given: Readonly<JsonObject>;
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
  const source = asked && !mayBeEcho(misfit, asked) ? scalarSource(misfit, asked) : undefined;
  if (!asked || source === undefined || source === 'preset') {
    return { kind: source === 'preset' ? source : 'drift', told: REJECTED, error };
  }
  const told = isMasked ? MASKED_SCALAR : scalarError(misfit, source, asked.additions);
  return { kind: 'scalar', told, error };
}

/** A resolver may repeat a text in which the caller has guessed at a variable of scrim's. */
function mayBeEcho({ variable = '', error }: Misfit, { operation, additions }: Asked): boolean {
  const isPrivate = variable.startsWith(operation.variant.response.names.prefix);
  return isPrivate && (isPath(error.path) || additions.isCallers(variable));
}
