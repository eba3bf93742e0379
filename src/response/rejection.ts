/** The refusals for a response of the upstream's that has no data. */
import { type HeaderList, Refusal, type RefusalOptions, UpstreamRefusal } from '../refusal.ts';
import { callerRefused, refusalCodeOf } from '../upstream/failure.ts';
import type { Explained } from './errors/explain.ts';
import { REJECTED } from './errors/misfits.ts';

/** `headers` are those of the upstream's that may reach the client. */
export interface Rejection extends RefusalOptions {
  readonly status: number;
  readonly headers: HeaderList;
}

const CAUSES: Partial<Record<Explained['kind'], string>> = {
  preset: "A custom scalar of the upstream's refuses the value of a preset.",
  echo: "The upstream refuses a value, and the request has a text like one of scrim's own names.",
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

/** For a request that the upstream did not run. Nothing else of its response is passed on. */
export function misfitRefusal(
  misfits: readonly Explained[],
  { headers, detail }: Rejection,
): Refusal {
  if (misfits.some(({ kind }) => kind !== 'scalar')) {
    const cause = misfits.map(({ kind }) => CAUSES[kind]).find(Boolean);
    const all = cause ? { ...detail, cause } : detail;
    return new Refusal('UPSTREAM_FAILED', [REJECTED], { headers, detail: all });
  }
  // A server checks literals before variables, and a preset turns a literal into a variable. So the
  // errors are chosen and ordered here.
  const errors = misfits.map(({ told }) => told);
  const ofLiterals = errors.filter(({ locations }) => locations === undefined);
  const chosen = ofLiterals.length > 0 ? ofLiterals : errors;
  const distinct = [...new Map(chosen.map((error) => [error.message, error])).values()];
  distinct.sort((a, b) => (a.message < b.message ? -1 : 1));
  return new Refusal('BAD_USER_INPUT', distinct, { headers, detail });
}
