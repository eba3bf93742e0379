import { createIdentification, type IdentificationOptions } from '../../gateway/identification.ts';
import type { ReadToken } from './token.ts';
import { refusedToken } from './token.ts';

const HEADER_LINE = /^([\w-]+): +(.*)$/;

/**
 * Asks the upstream about a credential, as `serve` would under `session`. `given` is a token, a
 * scheme with its token, or a header's line such as `Cookie: sid=1`.
 */
export async function readSessionToken(
  given: string,
  options: IdentificationOptions,
): Promise<ReadToken> {
  const text = given.trim();
  const authorization = text.includes(' ') ? text : `Bearer ${text}`;
  const [, name = 'authorization', value = authorization] = HEADER_LINE.exec(text) ?? [];
  const headers = new Map([[name.toLowerCase(), value]]);
  const source = {
    url: '',
    header: (asked: string) => headers.get(asked),
    headerNames: () => headers.keys(),
    address: () => undefined,
  };
  try {
    const credential = await createIdentification(options).identify(source, []);
    const notes = credential.authenticated ? [] : ['session.query finds nobody for this token.'];
    return { credential, notes };
  } catch (error) {
    throw refusedToken(error);
  }
}
