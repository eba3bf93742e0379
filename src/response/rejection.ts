/** The refusals for a response of the upstream's that has no data. */
import type { GraphQLFormattedError } from 'graphql';
import type { AuthorizedOperation } from '../operation/authorize.ts';
import { presetDoesNotFit } from '../operation/presets.ts';
import { type HeaderList, Refusal, type RefusalOptions, UpstreamRefusal } from '../refusal.ts';
import { callerRefused, refusalCodeOf } from '../upstream/failure.ts';
import type { Additions } from './errors/additions.ts';
import { type Misfit, REJECTED } from './errors/misfits.ts';
import { scalarError, scalarSource } from './errors/scalars.ts';

/** `headers` are those of the upstream's that may reach the client. */
export interface Rejection extends RefusalOptions {
  readonly status: number;
  readonly headers: HeaderList;
}

const MASKED_SCALAR: GraphQLFormattedError = {
  message: 'The upstream rejected the request. Check the values of its custom scalars.',
  extensions: { code: 'BAD_USER_INPUT' },
};

/** scrim's own error, which says no more than the status does. */
export function ownRefusal({ status, headers, detail }: Rejection): Refusal {
  return (
    callerRefused(status, { headers, detail }) ??
    new Refusal('UPSTREAM_FAILED', 'The upstream gave no GraphQL result.', { headers, detail })
  );
}

/** `body` holds the upstream's own errors, filtered. */
export function passedRefusal(
  body: Uint8Array,
  rejection: Rejection,
  isResult = true,
): UpstreamRefusal {
  const { status } = rejection;
  const code = refusalCodeOf(status) ?? (status < 500 ? 'UPSTREAM_ERROR' : 'UPSTREAM_FAILED');
  return new UpstreamRefusal(code, new TextDecoder().decode(body), isResult, rejection);
}

/** Whether the upstream's schema must differ from the one that scrim has loaded. */
export function isDrift(misfit: Misfit, operation: AuthorizedOperation): boolean {
  return scalarSource(misfit, operation) === undefined;
}

/** `additions` is undefined under `maskErrors`. */
export function replacementFor(
  misfit: Misfit,
  operation: AuthorizedOperation,
  additions: Additions | undefined,
): GraphQLFormattedError {
  const source = scalarSource(misfit, operation);
  if (source === undefined || source === 'preset') {
    return REJECTED;
  }
  return additions ? scalarError(misfit, source, additions) : MASKED_SCALAR;
}

/** For a request that the upstream did not run. Nothing else of its response is passed on. */
export function misfitRefusal(
  misfits: readonly Misfit[],
  operation: AuthorizedOperation,
  additions: Additions | undefined,
  { headers, detail }: Rejection,
): Refusal {
  const sources = misfits.map((misfit) => scalarSource(misfit, operation));
  if (sources.includes(undefined)) {
    return new Refusal('UPSTREAM_FAILED', [REJECTED], { headers, detail });
  }
  if (sources.includes('preset')) {
    const cause = "A custom scalar of the upstream's refuses the value of a preset.";
    return presetDoesNotFit({ ...detail, cause });
  }
  // A server checks literals before variables, and a preset turns a literal into a variable. So the
  // errors are chosen and ordered here.
  const errors = misfits.map((misfit) => replacementFor(misfit, operation, additions));
  const ofLiterals = errors.filter(({ locations }) => locations === undefined);
  const chosen = ofLiterals.length > 0 ? ofLiterals : errors;
  const distinct = [...new Map(chosen.map((error) => [error.message, error])).values()];
  distinct.sort((a, b) => (a.message < b.message ? -1 : 1));
  return new Refusal('BAD_USER_INPUT', distinct, { headers, detail });
}
