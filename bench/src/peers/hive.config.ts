/** Hive Gateway's settings: proxy mode with its JWT plugin. */
import { createPublicKey } from 'node:crypto';

const { PUBLIC_KEY, ISSUER: issuer, AUDIENCE: audience } = process.env;
// Parsed once. Given as text, as its types ask, it would be parsed again for each request.
const key = createPublicKey(String(PUBLIC_KEY));

export const gatewayConfig = {
  jwt: {
    signingKeyProviders: [() => key],
    tokenVerification: { issuer, audience, algorithms: ['RS256'] },
    reject: { missingToken: true, invalidToken: true },
  },
  // The other proxies pass the token on too. Without this, concurrent queries of different callers
  // would share one upstream call.
  propagateHeaders: {
    fromClientToSubgraphs: ({ request }: { request: Request }) => ({
      authorization: request.headers.get('authorization'),
    }),
  },
};
