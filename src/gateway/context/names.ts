/**
 * What a name in a request stands for, and so which setting may let it pass. A name is judged by its
 * words: `accessToken`, `access_token` and `ACCESS.TOKEN` are all `access-token`.
 */

/** These belong to one connection, or describe a body that scrim writes itself. */
export const NEVER_PASSED =
  /^(connection|keep-alive|proxy-.*|te|trailer|transfer-encoding|upgrade|host|expect|accept|accept-encoding|content-(type|length|encoding)|sec-websocket-.*)$/i;

/** scrim sets these on its responses, so that no cache or other site gets one caller's response. */
export const SET_BY_SCRIM =
  /^(.*cache-control|surrogate-control|x-accel-.*|expires|vary|etag|access-control-.*|x-request-id)$/i;

/** These are true only of the bytes, or of the request, that the other side sent. */
const OF_THE_MESSAGE = /^((content|repr)-(?!language$).*|digest|if-.*|range|last-modified|age)$/;

/** These differ for each request, and change no response. */
export const TRACE_HEADERS = ['traceparent', 'tracestate', 'baggage', 'x-request-id'];

/** Proxies write these, and servers believe them about the client, the URL or the method. */
const FORWARDING = anyWord(
  'forwarded (client|real)?ip remote-addr ssl cert https http-method method-override',
  '^via$ ^cf ^x-envoy ^x-original ^x-rewrite ^x-(url-)?scheme$ ^x-host$ ^x-sendfile$',
);

/** These say who the caller is, or what they may do. No parameter may have one in its name. */
const CREDENTIAL = anyWord(
  'auth authorization authenticated? cookie secret password credentials? jwt bearer assertion oidc',
  'api-?key session-?id (access|id|session|security|api|refresh|admin|o?auth)-?token',
  '^token$ ^session$ ^sid$ hasura principal impersonat\\w+ roles? groups scopes permissions',
  'claims email$ user(-?(name|id|info))?$',
);

/** These often do. A header with one of them passes only by its name. */
const LIKELY_CREDENTIAL = anyWord(
  'o?auth\\w* \\w*(?<![cx]srf-?)token \\w*(?<!idempotency-?)key session sid signature',
  'user(?!-agent) uid sub subject identity consumer',
  'admin sudo act-as on-behalf-of scope group permission',
);

/** Some server takes a document, its id or its variables from a name that is made of these alone. */
const OPERATION = onlyWords(
  'x apollo graphql gql apq persisted stored query mutation subscription operations? variables',
  'extensions document doc sha256 hash id name text map q body payload headers method',
);
const MAX_OPERATION_NAME_LENGTH = 40;

/** Each of `lines` has patterns for words, with spaces between them. */
function anyWord(...lines: readonly string[]): RegExp {
  return new RegExp(`\\b(?:${lines.join(' ').replaceAll(' ', '|')})\\b`);
}

function onlyWords(...lines: readonly string[]): RegExp {
  return new RegExp(`^(?!name$)(?:(?:${lines.join(' ').replaceAll(' ', '|')})-?)+$`);
}

function spelled(name: string): string {
  const words = name.replace(/([a-z\d])([A-Z])/g, '$1-$2').match(/[A-Za-z\d]+/g) ?? [];
  return words.join('-').toLowerCase();
}

export function isCredential(name: string): boolean {
  return CREDENTIAL.test(spelled(name));
}

export function mayBeCredential(name: string): boolean {
  return isCredential(name) || LIKELY_CREDENTIAL.test(spelled(name));
}

export function isForwarding(name: string): boolean {
  return FORWARDING.test(spelled(name));
}

export function isOfOperation(name: string): boolean {
  // PHP and Rails read `variables[id]` as a member of `variables`.
  const [base = ''] = name.split('[', 1);
  return base.length <= MAX_OPERATION_NAME_LENGTH && OPERATION.test(spelled(base));
}

export function isSameName(one: string, other: string): boolean {
  return spelled(one) === spelled(other);
}

/**
 * Whether a pattern may let this header pass. Many servers read `x_user_id` as `x-user-id`, so a
 * pattern matches only letters, digits and hyphens.
 */
export function mayMatchPattern(header: string): boolean {
  return (
    /^[a-z\d-]+$/.test(header) &&
    !NEVER_PASSED.test(header) &&
    !OF_THE_MESSAGE.test(header) &&
    !isForwarding(header) &&
    !mayBeCredential(header)
  );
}
