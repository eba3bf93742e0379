/**
 * Any site can make a browser post a form with its user's credentials, but it cannot add a header
 * without a CORS preflight. So a multipart request must have a header that shows it is no such form.
 */
import type { RequestSource } from '../../identity/caller.ts';
import { isSameOrigin } from '../../identity/same-origin.ts';
import type { IdentitySettings } from '../../identity/settings.ts';
import { Refusal } from '../../refusal.ts';
import { allowsOrigin } from '../cors.ts';
import type { CorsSettings, UploadSettings } from '../settings.ts';

/** Upload clients already send one of these. */
const PREFLIGHT_HEADERS = [
  'graphql-require-preflight',
  'apollo-require-preflight',
  'x-apollo-operation-name',
  'graphql-preflight',
];

const MESSAGE = 'A multipart request must have the header "GraphQL-Require-Preflight: 1".';

/** The settings of other layers that tell which credentials count. */
export interface PreflightSettings
  extends Pick<IdentitySettings, 'tokenCookie' | 'trustedHeaders'> {
  readonly cors: CorsSettings;
  readonly requestHeaders?: readonly string[];
  readonly requestCookies?: readonly string[];
}

export function checkPreflight(
  request: RequestSource,
  { requirePreflight }: UploadSettings,
  settings: PreflightSettings,
): void {
  if (PREFLIGHT_HEADERS.some((name) => request.header(name))) {
    return;
  }
  const reason = requirePreflight ? 'uploads.requirePreflight is on.' : riskOf(request, settings);
  if (reason !== undefined) {
    throw new Refusal('BAD_REQUEST', MESSAGE, { detail: { reason } });
  }
}

/** Why the request needs the header although `requirePreflight` is off. */
function riskOf(request: RequestSource, settings: PreflightSettings): string | undefined {
  const { cors } = settings;
  if (request.header('cookie') && cookiesAreCredentials(settings)) {
    return 'The request has a cookie, and cookies are credentials here.';
  }
  if (isSameOrigin(request)) {
    return undefined;
  }
  const origin = request.header('origin');
  if (origin === undefined || !allowsOrigin(cors, origin)) {
    return 'The request is from a page whose origin is not in cors.origins.';
  }
  if (!cors.credentials && hasAmbientCredential(request, settings)) {
    return "The request is from another origin's page and has the browser's credentials, and cors.credentials is off.";
  }
  return undefined;
}

function cookiesAreCredentials(settings: PreflightSettings): boolean {
  const { tokenCookie, requestHeaders = [], requestCookies = [] } = settings;
  return (
    tokenCookie !== undefined || requestHeaders.includes('cookie') || requestCookies.length > 0
  );
}

/**
 * A browser sends cookies and HTTP authentication by itself, but never a bearer token. Any cookie
 * counts, since a gateway in front may have turned it into a token or into trusted headers.
 */
function hasAmbientCredential(
  request: RequestSource,
  { trustedHeaders }: PreflightSettings,
): boolean {
  const isFromGateway = trustedHeaders && request.header(trustedHeaders.subject.toLowerCase());
  const isHttpAuthentication = /^(?:basic|digest|negotiate|ntlm)\b/i.test(
    request.header('authorization') ?? '',
  );
  return Boolean(request.header('cookie') || isFromGateway || isHttpAuthentication);
}
