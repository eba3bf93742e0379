import { Refusal } from '../refusal.ts';
import { matchesOrigin, originPatternFault } from '../text/origins.ts';
import { InputError } from '../text/problem.ts';
import type { RequestSource } from './caller.ts';
import { shown } from './refusals.ts';
import { isSameOrigin } from './same-origin.ts';

export interface Cookie {
  readonly name: string;
  /** With its quotes, if it has them. */
  readonly value: string;
  /** `name=value`. */
  readonly text: string;
}

export function cookiesIn(header: string): Cookie[] {
  return header.split(';').flatMap((pair) => {
    const equals = pair.indexOf('=');
    const name = pair.slice(0, equals).trim();
    const value = pair.slice(equals + 1).trim();
    return equals < 0 ? [] : { name, value, text: `${name}=${value}` };
  });
}

/**
 * A browser sends cookies whichever page makes the request. The function that this returns refuses
 * a request from another origin, unless that is among `allowed`. `setting` is where to list one.
 */
export function siteCheck(
  allowed: readonly string[],
  setting: string,
): (source: RequestSource) => void {
  return (source) => {
    const origin = source.header('origin');
    const isAllowed = origin !== undefined && allowed.some((it) => matchesOrigin(it, origin));
    if (isAllowed || isSameOrigin(source)) {
      return;
    }
    const reason = `The request's origin is ${shown(origin)}, and not in ${setting}.`;
    throw new Refusal('FORBIDDEN', 'A request from another site cannot use the cookie.', {
      detail: { reason },
    });
  };
}

/** Reads an entry of `tokenCookie.allowedOrigins`. */
export function readOrigin(text: string): string {
  const fault = text.includes('*') ? originPatternFault(text) : undefined;
  if (text.includes('*') && !fault) {
    return text;
  }
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const origin = url && `${url.protocol}//${url.host}`;
  if (origin && url.host && url.href.replace(/\/$/, '') === origin && !fault) {
    return origin;
  }
  throw new InputError({
    cause: `"${text}" in tokenCookie.allowedOrigins is not an origin.`,
    mend: 'Write each without a path, as in https://app.example.com or https://*.example.com.',
  });
}
