/** The credentials that scrim does not verify, and that go on to the upstream as they came. */
import type { Caller, Identity, RequestSource } from './caller.ts';
import { type Cookie, cookiesIn, readOrigin, siteCheck } from './cookies.ts';
import type { ForwardingSettings } from './upstream-headers.ts';

export interface PassedCredentials extends Pick<Identity, 'passedCredentials' | 'readsCookie'> {
  /** Whether this decides the upstream's `Cookie` header, and not `requestHeaders`. */
  readonly writesCookies: boolean;
  /** Refuses a request from another site that has a cookie that would pass. */
  checkSite(source: RequestSource): void;
}

export function createPassedCredentials(
  settings: ForwardingSettings,
  tokenHeaders: readonly string[],
): PassedCredentials {
  const { session, tokenCookie, requestCookies, requestHeaders = [], cors } = settings;
  // Without `session`, `cookie` in `requestHeaders` beside `tokenCookie` means that one cookie.
  const passesAll = requestHeaders.includes('cookie') && (session !== undefined || !tokenCookie);
  const writesCookies = session !== undefined || requestCookies.length > 0;
  const readsCookie = (name: string): boolean =>
    passesAll || name === tokenCookie?.name || requestCookies.includes(name);
  const checkSite = siteCheck(
    [
      ...(tokenCookie?.allowedOrigins.map(readOrigin) ?? []),
      ...(cors?.credentials ? cors.origins : []),
    ],
    'cors.origins, with cors.credentials',
  );

  function cookiesOf(source: RequestSource, isUnverified: boolean): Cookie[] {
    const header = writesCookies ? source.header('cookie') : undefined;
    const passes = ({ name, value }: Cookie): boolean =>
      readsCookie(name) &&
      (isUnverified || name !== tokenCookie?.name) &&
      (passesAll || !holdsFurtherCookie(value));
    return header === undefined ? [] : cookiesIn(header).filter(passes);
  }

  function passedCredentials(source: RequestSource, caller: Caller): Record<string, string> {
    const isUnverified = session !== undefined && (!caller.authenticated || !!caller.fromSession);
    const headers: Record<string, string> = {};
    for (const name of isUnverified ? tokenHeaders : []) {
      const value = source.header(name);
      if (value) {
        headers[name] = value;
      }
    }
    const cookies = caller.hasOtherLogin ? [] : cookiesOf(source, isUnverified);
    if (cookies.length > 0) {
      headers.cookie = cookies.map(({ text }) => text).join('; ');
    }
    return headers;
  }

  return {
    writesCookies,
    readsCookie,
    passedCredentials,
    checkSite(source) {
      if (writesCookies && cookiesOf(source, session !== undefined).length > 0) {
        checkSite(source);
      }
    },
  };
}

/** Some parsers also split at a comma or a space, and would find a cookie that is not listed. */
function holdsFurtherCookie(value: string): boolean {
  const separator = value.search(/[\s,]/);
  return separator >= 0 && value.includes('=', separator);
}
