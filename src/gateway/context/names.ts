/** What a name in a request stands for, and so which setting may let it pass. */

/** These belong to one connection, or describe a body that scrim writes itself. */
export const NEVER_PASSED =
  /^(connection|keep-alive|proxy-.*|te|trailer|transfer-encoding|upgrade|host|expect|accept|accept-encoding|content-(type|length|encoding)|sec-websocket-.*)$/i;

/** scrim sets these on its responses, so that no cache or other site gets one caller's response. */
export const SET_BY_SCRIM =
  /^(.*cache-control|surrogate-control|x-accel-.*|expires|vary|etag|access-control-.*|x-request-id)$/i;

/** Proxies write these, and servers believe them about the client, the URL or the method. */
const FORWARDING = anyWords(
  'forwarded ip ssl cert https http-method method-override',
  '^via$ ^cf ^x-envoy ^x-original ^x-rewrite ^x-(url-)?scheme$ ^x-host$ ^x-sendfile$',
);

/** These are true only of the bytes, or of the request, that the other side sent. */
const OF_THE_MESSAGE = /^((content|repr)-(?!language$).*|digest|if-.*|range|last-modified|age)$/;

/** These words in a name say who the caller is, or what they may do. */
const CREDENTIAL = anyWords(
  'auth authorization authenticated? cookie secret password credentials? jwt bearer assertion oidc',
  'api-?key session-?id (access|id|session|security|api|refresh|admin)-?token ^token$',
  'hasura principal impersonat\\w+ roles? groups scopes permissions claims email$',
  'user(-?(name|id|info))?$',
);

/** Some server takes a document, its id or its variables from a name that is made of these. */
const OPERATION_WORD =
  /^(x|apollo|graphql|gql|apq|persisted|stored|query|mutation|subscription|operations?|variables|extensions|document|doc|sha256|hash|id|name|text|map|q|body|payload|headers|method)+$/;

/** Each of `lines` has patterns for whole words, with spaces between them. */
function anyWords(...lines: readonly string[]): RegExp {
  return new RegExp(`\\b(?:${lines.join(' ').replaceAll(' ', '|')})\\b`);
}

/** `accessToken`, `access_token` and `ACCESS.TOKEN` are all `access-token`. */
function spelled(name: string): string {
  const words = name.replace(/([a-z\d])([A-Z])/g, '$1-$2').match(/[A-Za-z\d]+/g) ?? [];
  return words.join('-').toLowerCase();
}

export function isCredential(name: string): boolean {
  return CREDENTIAL.test(spelled(name));
}

export function isForwarding(name: string): boolean {
  return FORWARDING.test(spelled(name));
}

export function isOfOperation(name: string): boolean {
  // PHP and Rails read `variables[id]` as a member of `variables`.
  const [base = ''] = name.split('[', 1);
  const joined = spelled(base).replaceAll('-', '');
  return joined.length <= 40 && joined !== 'name' && OPERATION_WORD.test(joined);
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
    !isCredential(header) &&
    !/\buser-(?!agent$)/.test(header)
  );
}
