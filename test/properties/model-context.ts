/** What a config lets reach the upstream, read from the manual. It shares no code with scrim. */
import { PLAIN_HEADERS } from './context-worlds.ts';

export const tokenHeadersOf = ({ tokenHeader }) =>
  tokenHeader ? ['authorization', tokenHeader.toLowerCase()] : ['authorization'];

/** The headers that scrim writes itself. */
const ownHeadersOf = ({ claimHeaders, rolesHeader, upstreamHeaders = {}, forwardedHeaders }) => [
  ...Object.keys({ ...claimHeaders, ...upstreamHeaders }),
  rolesHeader,
  forwardedHeaders && 'x-forwarded-for',
];

function passesHeader(config, name) {
  if (tokenHeadersOf(config).includes(name)) {
    return config.session !== undefined;
  }
  const matches = (entry) =>
    entry === name ||
    (PLAIN_HEADERS.includes(name) && new RegExp(`^${entry.replace('*', '.*')}$`).test(name));
  return !ownHeadersOf(config).includes(name) && config.requestHeaders.some(matches);
}

function passesCookie({ session, tokenCookie, requestCookies, requestHeaders }, name) {
  if (name === tokenCookie?.name) {
    return session !== undefined;
  }
  const passesAll = requestHeaders.includes('cookie') && (session || !tokenCookie);
  return Boolean(passesAll) || requestCookies.includes(name);
}

/** Whether a value that the client sent in `place` may arrive in `target`, under the same name. */
export function mayArrive(config, { place, name }, target) {
  const isToken = tokenHeadersOf(config).includes(name);
  const isListed = config.connectionParameters.includes(name);
  const rules = {
    'header in header': passesHeader(config, name),
    'cookie in cookie': passesCookie(config, name),
    'parameter in parameter': config.requestParameters.includes(name),
    'extension in extension': config.requestExtensions.includes(name),
    'connection in connection': isToken ? passesHeader(config, name) : isListed,
    'connection in header': (isToken || isListed) && passesHeader(config, name),
    'header in connection': (isToken || isListed) && passesHeader(config, name),
  };
  return rules[`${place} in ${target}`] ?? false;
}
