import { InputError } from '../text/problem.ts';
import { CallerCache } from './cache.ts';
import { ANONYMOUS, type Caller, type Identity, type RequestSource } from './caller.ts';
import type { IdentityDependencies } from './dependencies.ts';
import { createVerifier, issuedTest, listIssuers } from './issuers.ts';
import { createPassedCredentials } from './passed-credentials.ts';
import { headerReader, issuedReader } from './token.ts';
import { clearingCookie, cookieReader } from './token-cookie.ts';
import { createTrustedHeaders } from './trusted.ts';
import { createUpstreamHeaders, type ForwardingSettings } from './upstream-headers.ts';

/**
 * Throws an `InputError` for settings that contradict each other or are unsafe. It makes no network
 * request.
 */
export function createIdentity(
  settings: ForwardingSettings,
  dependencies: IdentityDependencies,
): Identity {
  const { tokenCookie, trustedHeaders, session } = settings;
  const issuers = listIssuers(settings);
  const tokenHeader = chosenHeader(settings, issuers.length > 0);
  const tokenHeaders = ['authorization', ...(tokenHeader ? [tokenHeader] : [])];
  const trusted = trustedHeaders && createTrustedHeaders(trustedHeaders);
  const verify = createVerifier(issuers, settings, dependencies);
  const cache = new CallerCache(!issuers.some((issuer) => issuer.tokenIntrospection));
  const upstream = createUpstreamHeaders(settings, tokenHeader);
  const passed = createPassedCredentials(settings, tokenHeaders);

  const namesIssuer = issuedTest(issuers);
  const isIssued = (token: string): boolean => cache.get(token) !== undefined || namesIssuer(token);
  const fromCookie = tokenCookie && cookieReader(tokenCookie);
  const fromHeader = session
    ? issuedReader(tokenHeader, isIssued)
    : headerReader(tokenHeader, tokenCookie !== undefined);

  async function verifyAndCache(found: string): Promise<Caller> {
    // The token is copied, since a cached slice would keep the whole header in memory.
    const token = ` ${found}`.slice(1);
    const verified = await verify(token);
    cache.set(token, verified);
    upstream.keepToken?.(verified.caller, token);
    return verified.caller;
  }

  function identifyByCookie(source: RequestSource): Caller | Promise<Caller> {
    const token = fromCookie?.(source);
    if (!tokenCookie || token === undefined || (session && !isIssued(token))) {
      return ANONYMOUS;
    }
    const clear = (error: unknown): Promise<never> =>
      Promise.reject(clearingCookie(error, tokenCookie, source));
    return cache.get(token) ?? verifyAndCache(token).catch(clear);
  }

  function identify(source: RequestSource): Caller | Promise<Caller> {
    passed.checkSite(source);
    const fromGateway = trusted?.identify(source);
    if (fromGateway) {
      return fromGateway;
    }
    const token = fromHeader(source);
    if (token === undefined) {
      return identifyByCookie(source);
    }
    return cache.get(token) ?? verifyAndCache(token);
  }

  const trustedNames = trusted?.names ?? [];
  const cookies = tokenCookie || passed.writesCookies ? ['cookie'] : [];
  return {
    identify,
    credentialHeaders: [...tokenHeaders, ...cookies, ...trustedNames],
    tokenHeaders: tokenHeaders.filter((name) => !trustedNames.includes(name)),
    tokenCookie: tokenCookie?.name,
    reservedHeaders: [...new Set([...upstream.names, ...cookies])],
    upstreamHeaders: upstream.values,
    passedCredentials: passed.passedCredentials,
    readsCookie: passed.readsCookie,
  };
}

/** `tokenHeader` in lower case, unless it is `authorization`. */
function chosenHeader(settings: ForwardingSettings, hasIssuer: boolean): string | undefined {
  const { tokenCookie, session } = settings;
  const name = settings.tokenHeader?.toLowerCase();
  const chosen = name === 'authorization' ? undefined : name;
  if (!hasIssuer && !session && (chosen || tokenCookie)) {
    const cause = `${tokenCookie ? 'tokenCookie' : 'tokenHeader'} is set, and no issuer is there to verify its tokens.`;
    const mend = "Set issuer (--issuer), or session for the upstream's own login.";
    throw new InputError({ cause, mend });
  }
  if (chosen === 'cookie') {
    throw new InputError({
      cause: 'tokenHeader cannot be "cookie".',
      mend: 'Name the cookie in tokenCookie.',
    });
  }
  return chosen;
}
