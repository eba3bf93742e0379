import { beforeAll, describe, expect, test } from 'vitest';
import { ALLOW_ALL } from '../../support/policies.ts';
import { startSpringApp } from '../peer.ts';
import { createClient, HIDDEN } from './client.ts';
import { compare } from './compare.ts';
import { recipeOf, startScrim } from './recipes.ts';

const RECIPE = recipeOf('Spring with Spring Security');

let spring: Awaited<ReturnType<typeof startSpringApp>>;
let scrim: Awaited<ReturnType<typeof startScrim>>;

beforeAll(async () => {
  spring = await startSpringApp('target/desk/desk.jar');
  return () => spring.stop();
});

function useScrim(recipe) {
  beforeAll(async () => {
    scrim = await startScrim(spring, recipe);
    return scrim.stop;
  });
}

const basic = (name, password = `${name}-password`) => ({
  headers: { authorization: `Basic ${btoa(`${name}:${password}`)}` },
});
const tenant = (name) => ({ headers: { 'x-tenant': name } });
const failure = (classification) => ({ errors: [{ extensions: { classification } }] });

const NOBODY = {};
const GUEST = basic('guest');
const CLERK = basic('clerk');

describe('with everything allowed', () => {
  useScrim({ config: RECIPE.config, policy: ALLOW_ALL });

  describe.each(['application/json', 'application/graphql-response+json'])('as %s', (accept) => {
    test.each([
      ['a list', '{ rooms { name area } }', NOBODY, { data: { rooms: [{ area: 10 }, {}] } }],
      ['no account', '{ me { name } }', NOBODY, { data: { me: null } }],
      ["a guest's account", '{ me { name } }', GUEST, { data: { me: { name: 'guest' } } }],
      ['a secured field', '{ takings }', CLERK, { data: { takings: 1200 } }],
      ['a secured field without a login', '{ takings }', NOBODY, failure('UNAUTHORIZED')],
      ['a secured field without the role', '{ takings }', GUEST, failure('FORBIDDEN')],
      [
        'an exception beside data',
        '{ greeting ok: me { name } takings }',
        GUEST,
        failure('FORBIDDEN'),
      ],
      ['a mutation', 'mutation { book(id: 1) { id } }', GUEST, { data: { book: { id: '1' } } }],
      ["a handler's error", 'mutation { cancel(id: 1) { id } }', GUEST, failure('BAD_REQUEST')],
      [
        "a handler's error in a non-null field",
        'mutation { book(id: 1, guests: 9) { id } }',
        GUEST,
        {
          data: null,
          errors: expect.arrayContaining([expect.not.objectContaining({ path: ['book'] })]),
        },
      ],
      [
        "a handler's error beside data",
        '{ a: room(id: 1) { name } b: room(id: 7) { name } }',
        NOBODY,
        { data: { a: { name: 'Attic' }, b: null }, ...failure('BAD_REQUEST') },
      ],
      ["an interceptor's error", '{ tenant }', tenant('closed'), failure('FORBIDDEN')],
      [
        "an interceptor's error for a guest",
        '{ tenant }',
        { headers: { ...GUEST.headers, 'x-tenant': 'closed' } },
        failure('FORBIDDEN'),
      ],
      [
        "an interceptor's context and extensions",
        '{ tenant }',
        tenant('north'),
        { data: { tenant: 'north' }, extensions: { servedFor: 'north' } },
      ],
      [
        'a language',
        '{ greeting }',
        { headers: { 'accept-language': 'de' } },
        { data: { greeting: 'Grüß Gott' } },
      ],
    ])('%s is the same', (_, query, { headers }, expected) =>
      compare(scrim, async ({ post }) => {
        const { body } = await post(query, { headers: { ...headers, accept } });
        expect(body).toMatchObject(expected);
      }),
    );
  });

  test("an interceptor's Retry-After is the same", () =>
    compare(scrim, async ({ post }) => {
      const { headers } = await post('{ tenant }', tenant('closed'));
      expect(headers['retry-after']).toBe('3600');
    }));

  test("an exception that no handler takes is the same, but for the execution's id", () =>
    compare(
      scrim,
      async ({ post }) => {
        expect((await post('{ broken greeting }')).body).toMatchObject(failure('INTERNAL_ERROR'));
      },
      { secrets: /(?<=INTERNAL_ERROR for )[\w-]+/g },
    ));

  test.each([
    ['a wrong password', basic('guest', 'wrong')],
    ['an unknown user', basic('stranger')],
  ])("%s gets 401 with Spring's challenge", (_, credential) =>
    compare(scrim, async ({ post }) => {
      const options = { ...credential, differences: ['Other responses'] };
      const { status, headers } = await post('{ rooms { name } }', options);
      expect([status, headers['www-authenticate']]).toEqual([401, expect.stringMatching(/^Basic/)]);
    }),
  );

  test.each([
    ['{ room(id: 1) { nam } }', undefined],
    ['mutation ($n: Int!) { book(id: 1, guests: $n) { id } }', { n: 'two' }],
  ])('%s is refused by both', (query, variables) =>
    compare(scrim, async ({ post }) => {
      const { body } = await post(query, { variables, differences: ['Invalid requests'] });
      expect(body.errors).toHaveLength(1);
    }),
  );
});

describe.each(['graphql-ws', 'graphql-sse'])('with everything allowed, over %s', (protocol) => {
  const config = { ...RECIPE.config, upstreamSubscriptions: { protocol } };
  useScrim({ config, policy: ALLOW_ALL });

  const opened = (name) => ({ data: { doorOpened: { name } } });
  const errors = { errors: [{ message: expect.any(String) }] };

  test.each([
    ['that ends', 'doorOpened(id: 1) { name }', NOBODY, [opened('Attic'), opened('Attic')]],
    ['that fails at once', 'doorOpened(id: 7) { name }', NOBODY, [errors]],
    ['that fails later', 'doorOpened(id: 2) { name }', NOBODY, [opened('Cellar'), errors]],
    ['that is secured', 'alarms', CLERK, [{ data: { alarms: 'Smoke' } }]],
    ['without the role', 'alarms', GUEST, [errors]],
    ['that an interceptor turns away', 'alarms', tenant('closed'), [failure('FORBIDDEN')]],
  ])('a subscription %s is the same', (_, field, options, expected) =>
    compare(scrim, async ({ subscribe }) => {
      const { body } = await subscribe(protocol, `subscription { ${field} }`, options);
      expect(body).toMatchObject(expected);
    }),
  );
});

describe("with the recipe's policy", () => {
  useScrim(RECIPE);

  describe.each([
    ['a clerk', CLERK, { data: { room: { doorCode: '4711' } } }],
    ['a guest', GUEST, HIDDEN],
    ['a visitor', NOBODY, HIDDEN],
  ])('%s', (_, credential, expected) => {
    const query = '{ room(id: 1) { doorCode } }';

    test("gets their role's view by POST", async () => {
      const { body } = await createClient(scrim.url).post(query, credential);
      expect(body).toMatchObject(expected);
    });

    test("gets their role's view on a socket", async () => {
      const { body } = await createClient(scrim.url).subscribe('graphql-ws', query, credential);
      expect(body).toMatchObject([expected]);
    });
  });
});
