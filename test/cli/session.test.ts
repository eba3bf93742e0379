import { expect, test } from 'vitest';
import { deployment, scrim } from '../support/cli.ts';
import { hide } from '../support/policies.ts';
import { startUpstream } from '../support/upstream.ts';

const sdl = 'type Query { me: User margin: Int } type User { id: ID roles: [String] }';

async function start(query) {
  const upstream = await startUpstream(sdl, { me: { id: 'ann', roles: ['admin'] } });
  const config = { session: { query }, requestCookies: ['sid'] };
  const cwd = deployment({ upstream, sdl, policy: hide('Query.margin'), config });
  return { upstream, run: (...args) => scrim([...args, '--config', 'scrim.json'], { cwd }) };
}

test.each([
  ['abc', { authorization: 'Bearer abc' }],
  ['JWT abc', { authorization: 'JWT abc' }],
  ['Cookie: sid=abc', { cookie: 'sid=abc' }],
])('explain asks the upstream about the token "%s"', async (token, headers) => {
  const { upstream, run } = await start('{ me { id roles } }');
  const { stdout } = await run('explain', 'Query.margin', '--token', token);
  expect(stdout).toContain('Query.margin is visible to this token.');
  expect(upstream.calls).toMatchObject([{ headers }]);
});

test('check warns of a session.query that does not fit the schema', async () => {
  const { run } = await start('{ me { id groups } }');
  expect((await run('check')).stderr).toContain('session.query does not fit the schema');
});
