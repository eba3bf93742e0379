import { InputError } from '../text/problem.ts';
import { CallerCache } from './cache.ts';
import { ANONYMOUS, type Caller, type Identity } from './caller.ts';
import type { IdentityDependencies } from './dependencies.ts';
import { createVerifier, listIssuers } from './issuers.ts';
import { tokenReader } from './token.ts';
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
  const { tokenCookie, trustedHeaders } = settings;
  const chosenHeaders = [settings.tokenHeader?.toLowerCase() ?? []]
    .flat()
    .filter((name) => name !== 'authorization');
  const issuers = listIssuers(settings);
  if (issuers.length === 0 && (chosenHeaders.length > 0 || tokenCookie)) {
    const cause = `${tokenCookie ? 'tokenCookie' : 'tokenHeader'} is set, and no issuer is there to verify its tokens.`;
    throw new InputError({ cause, mend: 'Set issuer (--issuer).' });
  }
  if (chosenHeaders.includes('cookie')) {
    throw new InputError({
      cause: 'tokenHeader cannot be "cookie".',
      mend: 'Name the cookie in tokenCookie.',
    });
  }
  const trusted = trustedHeaders && createTrustedHeaders(trustedHeaders);
  const readToken = tokenReader(chosenHeaders[0], tokenCookie);
  const verify = createVerifier(issuers, settings, dependencies);
  const cache = new CallerCache(!issuers.some((issuer) => issuer.tokenIntrospection));

  const upstream = createUpstreamHeaders(settings, chosenHeaders[0]);

  async function verifyAndCache(found: string): Promise<Caller> {
    // The token is copied, since a cached slice would keep the whole header in memory.
    const token = ` ${found}`.slice(1);
    const verified = await verify(token);
    cache.set(token, verified);
    upstream.keepToken?.(verified.caller, token);
    return verified.caller;
  }

  return {
    identify(source) {
      const fromGateway = trusted?.identify(source);
      if (fromGateway) {
        return fromGateway;
      }
      const token = readToken(source);
      return token === undefined ? ANONYMOUS : (cache.get(token) ?? verifyAndCache(token));
    },
    credentialHeaders: [
      'authorization',
      ...chosenHeaders,
      ...(tokenCookie ? ['cookie'] : []),
      ...(trusted?.names ?? []),
    ],
    reservedHeaders: upstream.names,
    upstreamHeaders: upstream.values,
  };
}
