import { expect, test } from 'vitest';
import { token } from '../support/issuer.ts';
import { BASE, refused, setUp, startService, stopClock } from './harness.ts';

const OWN = { path: '/users/{sub}/roles', tokenEnv: 'LOOKUP_TOKEN' };

async function start(answer, { path, ...more } = OWN) {
  const service = await startService(() => answer);
  const rolesLookup = { url: service.url + path, ...more };
  return { service, ...setUp({ ...BASE, rolesLookup }, { LOOKUP_TOKEN: 'own\n' }) };
}

test('a token without roles gets them from the URL, with its claims encoded', async () => {
  const { bearer, service } = await start(['a'], { ...OWN, path: '/users/{sub}?org={org.id}' });
  expect((await bearer(token({ sub: '../x?y#é', org: { id: 7 } }))).claimedRoles).toEqual(['a']);
  expect(service.calls).toMatchObject([
    {
      method: 'GET',
      url: '/users/..%2Fx%3Fy%23%C3%A9?org=7',
      headers: { authorization: 'Bearer own' },
    },
  ]);
});

test('a token that has roles, or is not valid, causes no look-up', async () => {
  const { bearer, service } = await start(['a']);
  expect((await bearer(token({ roles: ['b'] }))).claimedRoles).toEqual(['b']);
  await refused(bearer(token({ aud: 'other' })));
  expect(service.calls).toEqual([]);
});

test("a subject's tokens share one answer, and none keeps it longer than a minute", async () => {
  const wait = stopClock();
  const { bearer, service } = await start({ roles: ['a'] });
  await Promise.all([bearer(token()), bearer(token())]);
  service.answer = () => ({ roles: ['b'] });
  wait(59);
  const late = await token();
  expect((await bearer(late)).claimedRoles).toEqual(['a']);
  wait(1);
  expect((await bearer(late)).claimedRoles).toEqual(['b']);
  expect(service.calls).toHaveLength(2);
});

test("without tokenEnv the caller's token is sent, and its answer is not shared", async () => {
  const { bearer, service } = await start(401, { path: '/userinfo', rolesClaim: 'groups' });
  const [first, second] = [await token(), await token({ sub: 'u2' })];
  service.answer = ({ headers }) =>
    headers.authorization === `Bearer ${first}` ? { groups: ['a'] } : 401;
  expect((await bearer(first)).claimedRoles).toEqual(['a']);
  await refused(bearer(second));
});

test('404 means no roles', async () => {
  expect(await (await start(404)).bearer(token())).toMatchObject({
    authenticated: true,
    claimedRoles: [],
  });
});

test.each([401, 500, 'admin'])(
  'the answer %j gives 503, without a claim in the log',
  async (answer) => {
    expect(await refused((await start(answer)).bearer(token()), 503)).not.toContain('u1');
  },
);

test.each([undefined, '', '.', '..', ['u1'], '\ud800'])(
  'the subject %j cannot stand in the URL',
  async (sub) => {
    const { bearer, service } = await start(['a']);
    await refused(bearer(token({ sub })));
    expect(service.calls).toEqual([]);
  },
);
