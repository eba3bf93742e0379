import { expect, test } from 'vitest';
import { token } from '../support/issuer.ts';
import { BASE, refused, setUp, sign, startService } from './harness.ts';

const SECRET = 's'.repeat(32);
const unnamed = { issuer: false, audience: 'api', secretEnv: 'SECRET' };
const signed = (claims) => sign(Buffer.from(SECRET), { alg: 'HS256' }, claims);
const start = (config = {}) => setUp({ issuers: [BASE, unnamed], ...config }, { SECRET });

test('a token without "iss" is verified by the issuer that is false', async () => {
  const caller = await start().bearer(signed({ iss: undefined, roles: ['a'] }));
  expect(caller.claimedRoles).toEqual(['a']);
  expect(caller.claims).not.toHaveProperty('iss');
});

test.each([[false], ['false'], [null], [''], ['https://other.test'], [BASE.issuer]])(
  'a token whose "iss" is %j does not pass by its key',
  async (iss) => {
    expect(await refused(start().bearer(signed({ iss })))).toMatch(/not an issuer|no such key/);
  },
);

test('another issuer\'s key does not verify a token without "iss"', async () => {
  expect(await refused(start().bearer(token({ iss: undefined })))).toContain('no such key');
});

test('an opaque token does not go to it', async () => {
  expect(await refused(start().bearer('opaque'))).toBe('The token is not a JWT.');
});

test("its subjects are not those of another issuer or of a gateway's headers", async () => {
  const { bearer, identify } = start({ trustedHeaders: { from: ['10.0.0.1'], subject: 'x-user' } });
  const names = ['u1', '#u1', 'false#u1', `${BASE.issuer}#u1`];
  const callers = await Promise.all(
    names.flatMap((sub) => [
      bearer(signed({ iss: undefined, sub })),
      bearer(token({ sub })),
      identify({ 'x-user': sub }, '10.0.0.1'),
    ]),
  );
  expect(new Set(callers.map(({ subject }) => subject)).size).toBe(callers.length);
});

test('its introspection endpoint must name no issuer either', async () => {
  const active = { active: true, aud: 'api', token_type: 'Bearer' };
  const { url } = await startService(({ body }) =>
    body.includes('named') ? { ...active, iss: BASE.issuer } : active,
  );
  const tokenIntrospection = { url, clientId: 'c', clientSecretEnv: 'SECRET' };
  const { bearer } = start({ issuers: [{ ...unnamed, tokenIntrospection }] });
  expect((await bearer('plain')).claims).toStrictEqual(active);
  expect(await refused(bearer('named'))).toContain('"iss"');
});
