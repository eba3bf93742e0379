import { type GraphQLInputType, getNamedType } from 'graphql';
import { RawJson } from '../text/json.ts';

const CANONICAL_INTEGER = /^(?:0|-?[1-9]\d*)$/;

/**
 * Tokens have `sub` as text where a database has a number, and the reverse. Only what converts back
 * to the same is converted, so `042` never becomes the user 42. The rest is left for the type check.
 */
export function claimAs(type: GraphQLInputType, claim: unknown): unknown {
  const mayConvert = typeof claim !== 'string' || CANONICAL_INTEGER.test(claim);
  if (!mayConvert) {
    return claim;
  }
  if (Array.isArray(claim)) {
    return claim.map((item) => claimAs(type, item));
  }
  const { name } = getNamedType(type);
  if (name === 'Int' && typeof claim === 'string') {
    return Number(claim);
  }
  if (name === 'String' && (claim instanceof RawJson || Number.isSafeInteger(claim))) {
    const text = claim instanceof RawJson ? claim.text : String(claim);
    return CANONICAL_INTEGER.test(text) ? text : claim;
  }
  return claim;
}
