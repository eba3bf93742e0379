import { cookiesIn } from '../../identity/cookies.ts';
import { hashOf } from '../../text/hash.ts';

type Credentials = Readonly<Record<string, string>>;

const SLOTS = 2 ** 16;
/** A shorter cookie, such as a language, is no secret, and many callers share it. */
const MIN_SECRET_LENGTH = 16;

/**
 * Counts how often each credential may have changed its meaning. The count is a part of the cache's
 * key, so raising it ends every entry and every look-up under way. Credentials share slots by their
 * hash, which bounds the memory and can cost no more than a further look-up.
 */
export class Generations {
  readonly #counts = new Uint32Array(SLOTS);

  of(credentials: Credentials): number {
    return slotsOf(credentials).reduce((sum, slot) => sum + (this.#counts[slot] ?? 0), 0);
  }

  raise(credentials: Credentials): void {
    for (const slot of slotsOf(credentials)) {
      this.#counts[slot] = (this.#counts[slot] ?? 0) + 1;
    }
  }
}

/** Each secret counts alone, since it can come back under another scheme or beside other cookies. */
export function secretsIn({ cookie = '', ...headers }: Credentials): string[] {
  const tokens = Object.values(headers).map((value) => value.slice(value.lastIndexOf(' ') + 1));
  const cookies = cookiesIn(cookie).map(({ value }) => value);
  const long = cookies.filter((value) => value.length >= MIN_SECRET_LENGTH);
  return [...tokens, ...(long.length > 0 ? long : cookies)];
}

function slotsOf(credentials: Credentials): number[] {
  return secretsIn(credentials).map((secret) => (hashOf(secret) >>> 8) % SLOTS);
}
