import { readFileSync } from 'node:fs';
import { SignJWT } from 'jose';
import { beforeAll, describe, expect, test } from 'vitest';
import { ALLOW_ALL } from '../../support/policies.ts';
import { pathOf, startNodePeer } from '../peer.ts';
import { startPostgres } from '../postgres.ts';
import { createClient, HIDDEN } from './client.ts';
import { compare } from './compare.ts';
import { recipeOf, startScrim } from './recipes.ts';

const RECIPE = recipeOf('PostGraphile');
const JWT_SECRET = 'a key that signs nothing but the tokens of these tests';

let database: Awaited<ReturnType<typeof startPostgres>>;
let forum: Awaited<ReturnType<typeof startNodePeer>>;
let scrim: Awaited<ReturnType<typeof startScrim>>;

beforeAll(async () => {
  database = await startPostgres();
  return database.stop;
});
beforeAll(async () => {
  await database.sql(readFileSync(pathOf('peers/postgraphile/forum.sql'), 'utf8'));
  await reset();
  forum = await startNodePeer('postgraphile/forum', database.url, JWT_SECRET);
  return () => forum.stop();
});

function useScrim(recipe) {
  beforeAll(async () => {
    scrim = await startScrim(forum, recipe);
    return scrim.stop;
  });
}

const reset = () =>
  database.sql(`
    truncate posts restart identity;
    insert into posts (account_id, title, views) values (2, 'Rules', 9007199254740993)`);

const expectTheSame = (visit) => compare(scrim, visit, { secrets: /eyJ[\w-]+\.[\w.-]+/g, reset });

const POSTS = '{ allPosts { totalCount edges { cursor node { nodeId title views } } } }';

const logInAs = (name, password = `${name}-password`) =>
  `mutation { logIn(input: { name: "${name}", password: "${password}" }) { token } }`;

const createPost = (accountId, title) => `mutation {
  createPost(input: { post: { accountId: ${accountId}, title: "${title}" } }) { post { id title } }
}`;

async function logIn(client, name) {
  const { data } = await client.post(logInAs(name));
  client.headers.authorization = `Bearer ${data.logIn.token}`;
}

const expiredToken = await new SignJWT({ role: 'member', account_id: 1 })
  .setProtectedHeader({ alg: 'HS256' })
  .setAudience('postgraphile')
  .setExpirationTime(1)
  .sign(Buffer.from(JWT_SECRET));

describe('with everything allowed', () => {
  useScrim({ config: RECIPE.config, policy: ALLOW_ALL });

  test('a member logs in, posts and deletes', () =>
    expectTheSame(async (client) => {
      const account = '{ currentAccount { name } }';
      expect((await client.post(account)).data.currentAccount).toBeNull();
      await logIn(client, 'writer');
      expect((await client.post(account)).data.currentAccount).toEqual({ name: 'writer' });
      await client.post(createPost(1, 'Hello'));
      expect((await client.post(POSTS)).data.allPosts.totalCount).toBe(2);
      await client.post('mutation { deletePostById(input: { id: 2 }) { deletedPostId } }');
      expect((await client.post(POSTS)).data.allPosts.totalCount).toBe(1);
    }));

  test.each([
    [
      'a raised exception',
      logInAs('writer', 'x'),
      { errcode: 'P0401', hint: 'Ask for a new one.' },
    ],
    ['a unique constraint', createPost(1, 'Rules'), { errcode: '23505' }],
    ['a check constraint', createPost(1, ''), { errcode: '23514' }],
    ['row-level security', createPost(2, 'Forged'), { errcode: '42501' }],
    [
      "another's row",
      'mutation { deletePostById(input: { id: 1 }) { deletedPostId } }',
      { message: expect.stringContaining('No values were deleted') },
    ],
    [
      'a missing grant',
      'mutation { deleteAccountById(input: { id: 2 }) { deletedAccountId } }',
      { errcode: '42501' },
    ],
    [
      'a value that the database cannot read',
      '{ allPosts(condition: { views: "many" }) { totalCount } }',
      { errcode: '22P02' },
    ],
  ])('the error for %s is the same', (_, query, error) =>
    expectTheSame(async (client) => {
      await logIn(client, 'writer');
      expect((await client.post(query)).body.errors).toMatchObject([error]);
    }),
  );

  test.each([
    ['an expired token', `Bearer ${expiredToken}`, 401],
    ['a malformed token', 'Bearer nonsense', 403],
    ['another scheme', 'Basic eDp5', 400],
  ])('the refusal of %s is the same', (_, authorization, status) =>
    expectTheSame(async ({ post }) => {
      expect((await post(POSTS, { headers: { authorization } })).status).toBe(status);
    }),
  );

  test('a batch with an error in it is the same', () =>
    expectTheSame(async ({ postJson }) => {
      const { body } = await postJson([{ query: POSTS }, { query: createPost(1, 'Hello') }]);
      expect(body).toMatchObject([{ data: {} }, { errors: [{ errcode: '42501' }] }]);
    }));

  test('an unknown field is refused by both', () =>
    expectTheSame(async ({ post }) => {
      const { body } = await post('{ allPost { totalCount } }', {
        differences: ['Invalid requests'],
      });
      expect(body.errors[0].message).toContain('Cannot query field "allPost"');
    }));
});

describe("with the recipe's policy", () => {
  useScrim(RECIPE);

  describe.each([
    '{ accountById(id: 1) { email } }',
    '{ allAccounts(orderBy: EMAIL_ASC) { totalCount } }',
  ])('%s', (query) => {
    test.each([
      ['keeper', { data: expect.any(Object) }],
      ['writer', HIDDEN],
    ])("gets the view of the %s's rank", async (name, expected) => {
      const client = createClient(scrim.url);
      await logIn(client, name);
      expect((await client.post(query)).body).toMatchObject(expected);
    });

    test('is hidden from a visitor', async () => {
      expect((await createClient(scrim.url).post(query)).body).toMatchObject(HIDDEN);
    });
  });
});
