import { expect, test } from 'vitest';
import { hide } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';

const view = 'type Query { ping(n: Int): Int me: User } type User { name: String }';
const sdl = `type Query { ping(n: Int, debug: Boolean): Int me: User vault(key: Key): Vault } type User { name: String wage: Int! }
  type Vault { gold: Int } input Key { id: ID } type Mutation { wipe: Int }`;
const data = { ping: 1, me: { name: 'n' } };
const start = (schema, ...hidden) =>
  startProxy({ sdl: schema, data, policy: { ...hide(...hidden), onHidden: 'nullify' } });

test.each([
  [
    'a field',
    '{ ping me { wage name } }',
    { ping: 1, me: { wage: null, name: 'n' } },
    [['me', 'wage']],
  ],
  ['the only field of an object', '{ me { w: wage } }', { me: { w: null } }, [['me', 'w']]],
  [
    'a field with variables and fragments',
    'query ($k: Key!) { ping vault(key: $k) { ...V } } fragment V on Vault { gold }',
    { ping: 1, vault: null },
    [['vault']],
  ],
  [
    'a fragment',
    '{ ping me { ... on Vault { gold } ...V } } fragment V on Vault { gold }',
    { ping: 1, me: {} },
    undefined,
  ],
  ['a skipped field', '{ ping vault @skip(if: true) { gold } }', { ping: 1 }, undefined],
  ['a root type', 'mutation { wipe }', { wipe: null }, [['wipe']]],
])(
  '%s that the view lacks is the same whether hidden or non-existent',
  async (_, query, expected, paths) => {
    const [real, twin] = [
      await start(sdl, 'Vault', 'User.wage', 'Mutation', 'Query.ping(debug:)'),
      await start(view),
    ];
    const { status, body, text } = await real.send(query);
    expect([status, body.data, body.errors?.map(({ path }) => path)]).toEqual([
      200,
      expected,
      paths,
    ]);
    expect(body.errors?.[0].extensions.code).toBe(paths && 'FIELD_UNAVAILABLE');
    expect(text).toBe((await twin.send(query)).text);
    expect(real.upstream.calls.map((call) => call.text).join()).not.toMatch(/wage|vault|wipe|key/i);
  },
);

test('an unknown argument is still refused', async () => {
  const { send, upstream } = await start(sdl, 'Query.ping(debug:)');
  expect([(await send('{ ping(debug: true) }')).code, upstream.calls]).toEqual([
    'GRAPHQL_VALIDATION_FAILED',
    [],
  ]);
});
