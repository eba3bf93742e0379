import { exportJWK, generateKeyPair, type JSONWebKeySet, SignJWT } from 'jose';

export const ISSUER = 'scrim-demo';
export const AUDIENCE = 'shop';

export interface DemoCaller {
  readonly name: string;
  readonly token?: string;
  /** A query that shows what is special about this caller. */
  readonly query: string;
}

const VISITOR: DemoCaller = { name: 'visitor', query: '{ products { name price } }' };

const QUERY_BY_ROLE = {
  buyer: '{ orders { id status product { name } } }',
  seller: '{ sales { quantity product { name } } }',
  support: '{ orders { id status buyer { name riskScore } } }',
  admin: '{ products { name margin } auditLog { action } }',
};

/**
 * Makes a key pair, signs one token for each role, and discards the private key. No other process
 * accepts the tokens.
 */
export async function createCallers(): Promise<{ callers: DemoCaller[]; jwks: JSONWebKeySet }> {
  const header = { alg: 'ES256' };
  const { publicKey, privateKey } = await generateKeyPair(header.alg);
  const signedIn = Object.entries(QUERY_BY_ROLE).map(async ([role, query]): Promise<DemoCaller> => {
    const claims = new SignJWT({ iss: ISSUER, aud: AUDIENCE, sub: `${role}-1`, roles: [role] });
    return {
      name: role,
      query,
      token: await claims.setProtectedHeader(header).setExpirationTime('1y').sign(privateKey),
    };
  });
  const key = { ...(await exportJWK(publicKey)), ...header };
  return { callers: [VISITOR, ...(await Promise.all(signedIn))], jwks: { keys: [key] } };
}
