/** Refuses settings that would let a client speak for scrim. */
import type { Identity } from '../../identity/caller.ts';
import { InputError } from '../../text/problem.ts';
import type { ContextSettings } from '../settings.ts';
import { FORWARDED } from './forwarded.ts';
import { isCredential, isSameName } from './names.ts';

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
}

function checkFixed(
  { session, forwardedHeaders, upstream, requestParameters }: ContextSettings,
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
