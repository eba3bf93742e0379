/** Refuses settings that would let a client speak for scrim. */
import type { Identity } from '../../identity/caller.ts';
import { InputError, type Problem } from '../../text/problem.ts';
import { socketProtocolOf } from '../../upstream/settings.ts';
import type { ContextSettings } from '../settings.ts';
import { FORWARDED } from './forwarded.ts';
import { isCredential, isSameName, mayMatchPattern } from './names.ts';
import type { RequestHeaders } from './request-headers.ts';

/** `fixed` has the names of `upstreamHeaders`. */
export function checkContextSettings(
  settings: ContextSettings,
  identity: Identity,
  fixed: readonly string[],
): void {
  const { reservedHeaders, credentialHeaders, tokenHeaders } = identity;
  const scrims = [...reservedHeaders, ...credentialHeaders, ...fixed];
  const isIdentity = (name: string): boolean =>
    isCredential(name) || scrims.some((own) => isSameName(own, name));
  const lists = {
    requestParameters: settings.requestParameters,
    requestExtensions: settings.requestExtensions,
    // The token's own parameters pass with the value that scrim has checked.
    connectionParameters: settings.connectionParameters.filter(
      (name) => !tokenHeaders.includes(name.toLowerCase()),
    ),
  };
  for (const [setting, names] of Object.entries(lists)) {
    const name = names.find(isIdentity);
    if (name !== undefined) {
      throw new InputError({
        cause: `${setting} has "${name}", with which a client could name an identity or a role that scrim has not checked.`,
        mend: "Remove it. A token goes in a header or a cookie: see tokenHeader, and session for the upstream's own login.",
      });
    }
  }
  checkFixed(settings, identity, fixed);
  const pattern = settings.requestHeaders.find((name) => name.includes('*'));
  if (pattern && settings.upstreamCacheControl) {
    throw new InputError({
      cause: `upstreamCacheControl is on, and Vary cannot name the headers that "${pattern}" passes.`,
      mend: 'List each header in requestHeaders by its name.',
    });
  }
}

/** Without a socket to the upstream, a connection parameter can travel only as a header. */
export function checkParametersCanPass(
  { connectionParameters, upstreamSubscriptions }: ContextSettings,
  { tokenHeaders }: Identity,
  headers: RequestHeaders,
): void {
  const stuck = connectionParameters
    .map((name) => name.toLowerCase())
    .find((name) => !tokenHeaders.includes(name) && !headers.passes(name));
  if (stuck && !socketProtocolOf({ upstreamSubscriptions })) {
    throw new InputError({
      cause: `connectionParameters has "${stuck}", and ${upstreamSubscriptions.protocol} has no such parameters.`,
      mend: 'List it in requestHeaders too, and it goes as a header.',
    });
  }
}

/** Warns of each pattern that could only match what a pattern never does. */
export function patternWarnings(
  settings: Pick<ContextSettings, 'requestHeaders' | 'responseHeaders'>,
): Problem[] {
  return (['requestHeaders', 'responseHeaders'] as const).flatMap((setting) =>
    settings[setting]
      .filter((entry) => entry.includes('*') && !mayMatchPattern(entry.replace('*', 'a')))
      .map((entry) => ({
        cause: `"${entry}" in ${setting} matches nothing, since a pattern never matches a credential, a role or what a proxy sets.`,
        mend: 'List each such header by its name, if it must pass.',
      })),
  );
}

function checkFixed(
  { session, forwardedHeaders, upstream, requestParameters, requestCookies }: ContextSettings,
  { reservedHeaders, credentialHeaders }: Identity,
  fixed: readonly string[],
): void {
  const credential = session && fixed.find((name) => credentialHeaders.includes(name));
  if (credential) {
    throw new InputError({
      cause: `upstreamHeaders.${credential} would replace each caller's own credential, which session needs.`,
      mend: 'Remove it. For introspection alone, use schemaHeaders.',
    });
  }
  if (fixed.includes('cookie') && requestCookies.length > 0) {
    throw new InputError({
      cause: 'upstreamHeaders.cookie would replace the cookies of requestCookies.',
      mend: 'Remove one.',
    });
  }
  const ofCaller = reservedHeaders.filter((name) => !credentialHeaders.includes(name));
  const written = [...ofCaller, ...(forwardedHeaders ? FORWARDED : [])];
  const twice = fixed.find((name) => written.includes(name));
  if (twice) {
    throw new InputError({
      cause: `upstreamHeaders.${twice} is also set by claimHeaders, rolesHeader or forwardedHeaders.`,
      mend: 'Remove one.',
    });
  }
  const inUrl = [...new URL(upstream).searchParams.keys()];
  const parameter = requestParameters.find((name) => inUrl.some((own) => isSameName(own, name)));
  if (parameter) {
    throw new InputError({
      cause: `requestParameters has "${parameter}", which the URL of upstream sets.`,
      mend: 'Remove one.',
    });
  }
}
