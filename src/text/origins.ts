/** Origins as settings list them: exact ones, and patterns such as `https://*.example.com`. */

const PATTERN = /^[a-z][a-z\d+.-]*:\/\/\*\.((?:[a-z\d-]+\.)*[a-z][a-z\d-]*)(?::[1-9]\d{0,4})?$/;
const SUBDOMAIN = /^[a-z\d_-]+(?:\.[a-z\d_-]+)*$/;

/** A top-level domain, or one of the usual registries below a country's, such as `co.uk`. */
const PUBLIC_DOMAIN = /^(?:[^.]+|(?:ac|co|com|edu|go|gov|ne|net|or|org)\.[a-z]{2})$/;
const DEFAULT_PORT = /^(?:https:.*:443|http:.*:80)$/;

/** Why `text`, which has a `*`, cannot be a pattern. The words follow the name of its setting. */
export function originPatternFault(text: string): string | undefined {
  const domain = PATTERN.exec(text)?.[1];
  if (domain === undefined) {
    return 'must have its "*" in front of a domain, as in https://*.example.com, with no path';
  }
  if (domain !== 'localhost' && PUBLIC_DOMAIN.test(domain)) {
    return `must not allow all of .${domain}, where anyone can register a domain`;
  }
  if (DEFAULT_PORT.test(text)) {
    return "must not have its scheme's default port, which browsers leave out";
  }
  return undefined;
}

/**
 * Whether `origin` is `allowed` itself, or a subdomain of any depth that the pattern covers. The
 * scheme and the port must be the same.
 */
export function matchesOrigin(allowed: string, origin: string): boolean {
  const star = allowed.indexOf('://*.');
  if (star < 0) {
    return origin === allowed;
  }
  const scheme = allowed.slice(0, star + '://'.length);
  const domainAndPort = allowed.slice(star + '://*'.length);
  const subdomain = origin.slice(scheme.length, -domainAndPort.length);
  return origin.startsWith(scheme) && origin.endsWith(domainAndPort) && SUBDOMAIN.test(subdomain);
}
