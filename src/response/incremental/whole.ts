import { MAX_ERRORS } from '../../operation/errors.ts';
import type { ResponsePlan } from '../../operation/variants.ts';
import { stringifyJson } from '../../text/json.ts';
import { MASKED_MESSAGE } from '../errors/added.ts';
import { Projection } from './projection.ts';
import type { Received } from './received.ts';
import { ifAny } from './writer.ts';

/**
 * The response that the upstream would have sent in one piece, not yet filtered. The null of a
 * fragment that has failed propagates on from it.
 */
export function wholeBody(received: Received, plan: ResponsePlan): Uint8Array {
  const projection = new Projection([], received, plan, { fillsGaps: true });
  const data = projection.of(plan.shape, received.data, received.root);
  // A server drops all of a fragment that has failed, even what stands beside the null.
  const lost = projection.gaps
    .filter(({ key }) => !plan.names.isRead(key))
    .slice(0, MAX_ERRORS)
    .map(({ path, key }) => ({ message: MASKED_MESSAGE, path: [...path, key] }));
  const errors = ifAny([...received.errors, ...lost]);
  return new TextEncoder().encode(stringifyJson({ errors, data, extensions: received.extensions }));
}
