import { createHash } from 'node:crypto';
import { beforeAll, describe, expect, test } from 'vitest';
import { ALLOW_ALL } from '../../support/policies.ts';
import { startPeer } from '../peer.ts';
import { createClient, HIDDEN, HOST } from './client.ts';
import { compare } from './compare.ts';
import { USUAL_DIFFERENCES } from './differences.ts';
import { recipeOf, startScrim } from './recipes.ts';

const WITH_JWT = recipeOf('Graphene-Django');
const WITH_SESSION = recipeOf("Graphene-Django with Django's session");

/** A JWT, and the values of the two cookies. */
const secrets = /eyJ[\w.-]+|(?<=(csrftoken|sessionid)=)\w+/g;

let django: Awaited<ReturnType<typeof startPeer>>;
let scrim: Awaited<ReturnType<typeof startScrim>>;

beforeAll(async () => {
  django = await startPeer('target/django/bin/python', 'peers/django/server.py');
  // On this signal gunicorn ends its worker too.
  return () => django.stop('SIGINT');
});

function useScrim(recipe) {
  beforeAll(async () => {
    scrim = await startScrim(django, recipe);
    return scrim.stop;
  });
}

const expectTheSame = (visit) => compare(scrim, visit, { secrets });

const ME = '{ me { username } }';
const COSTS = '{ products { edges { node { cost } } } }';

const credentials = (name, password = `${name}-password`) =>
  `username: "${name}", password: "${password}"`;

async function getToken(client, name) {
  const { data } = await client.post(`mutation { tokenAuth(${credentials(name)}) { token } }`);
  client.headers.authorization = `JWT ${data.tokenAuth.token}`;
}

/** The cookie is from one of Django's pages. The page's script copies it to the header. */
function openPage(client) {
  client.cookies.set('csrftoken', 'c'.repeat(32));
  client.headers.origin = `http://${HOST}`;
  copyCsrfToken(client);
}

function copyCsrfToken(client) {
  client.headers['x-csrftoken'] = client.cookies.get('csrftoken');
}

async function logIn(client, name) {
  openPage(client);
  await client.post(`mutation { logIn(${credentials(name)}) { username } }`);
  copyCsrfToken(client);
}

function attach(client, ...files) {
  const query = `mutation ($files: [Upload]!) {
    attach(files: $files) { name mediaType charset size digest }
  }`;
  return client.upload(query, {
    variables: { files: files.map(() => null) },
    files: Object.fromEntries(files.map((file, index) => [`files.${index}`, file])),
    headers: { 'apollo-require-preflight': 'true' },
  });
}

const NOTE = new File(['Fragile'], 'note.txt', { type: 'text/plain' });

describe('with JWTs and everything allowed', () => {
  useScrim({ config: WITH_JWT.config, policy: ALLOW_ALL });

  test('a customer gets a token and uses it', () =>
    expectTheSame(async (client) => {
      expect((await client.post('{ discount }')).body.errors[0].message).toContain('permission');
      await getToken(client, 'customer');
      expect((await client.post('{ discount me { username } }')).data).toEqual({
        discount: 5,
        me: { username: 'customer' },
      });
      expect((await client.get(ME)).data.me).toEqual({ username: 'customer' });
    }));

  test.each([
    [
      'a wrong password',
      `mutation { tokenAuth(${credentials('customer', 'wrong')}) { token } }`,
      {},
      'Please enter valid credentials',
    ],
    [
      'a wrong password, in French',
      `mutation { tokenAuth(${credentials('customer', 'wrong')}) { token } }`,
      { 'accept-language': 'fr' },
      "informations d'identification",
    ],
    ['a bad token', ME, { authorization: 'JWT nonsense' }, 'Error decoding signature'],
    ['too long a page', '{ products(first: 999) { edges { cursor } } }', {}, 'exceeds'],
  ])('the error for %s is the same', (_, query, headers, message) =>
    expectTheSame(async ({ post }) => {
      expect((await post(query, { headers })).body.errors[0].message).toContain(message);
    }),
  );

  test.each(['post', 'get'])('filters and cursors are the same by %s', (method) =>
    expectTheSame(async (client) => {
      const query = '{ products(cost_Gt: 50) { edges { cursor node { id name } } } }';
      const { data } = await client[method](query);
      expect(data.products.edges).toMatchObject([{ node: { name: 'Desk' } }]);
    }),
  );

  test('a URL has the host that the client asked', () =>
    expectTheSame(async ({ post }) => {
      const { data } = await post('{ products(first: 1) { edges { node { photoUrl } } } }');
      expect(data.products.edges[0].node.photoUrl).toBe(`http://${HOST}/media/lamp.png`);
    }));

  test.each([
    ['a text', [NOTE]],
    ['a charset', [new File(['a;b'], 'rows.csv', { type: 'text/csv;charset=windows-1252' })]],
    ['a name with spaces and umlauts', [new File(['x'], 'große Lampe.txt')]],
    // Django keeps a file of over 2.5 MB on disk.
    ['two files, one of them large', [new File([Buffer.alloc(3e6, 'scrim')], 'scan.bin'), NOTE]],
  ])('an upload of %s arrives whole', (_, files) =>
    expectTheSame(async (client) => {
      await getToken(client, 'customer');
      const [{ name, digest }] = (await attach(client, ...files)).data.attach;
      const bytes = Buffer.from(await files[0].arrayBuffer());
      expect(name).toBe(files[0].name);
      expect(digest).toBe(createHash('sha256').update(bytes).digest('hex'));
    }),
  );

  test('the error for an upload without a token is the same', () =>
    expectTheSame(async (client) => {
      expect((await attach(client, NOTE)).body.errors[0].message).toContain('permission');
    }));

  test('a client that prefers the newer media type gets the same body', () =>
    expectTheSame(async ({ post }) => {
      const headers = { accept: 'application/graphql-response+json, application/json;q=0.9' };
      const differences = [...USUAL_DIFFERENCES, 'Media type'];
      expect((await post(COSTS, { headers, differences })).data.products.edges).toHaveLength(2);
    }));

  test.each([
    ['{ prodcts { edges { cursor } } }', undefined, 'prodcts'],
    ['query ($day: Date!) { weekday(date: $day) }', { day: 'soon' }, '$day'],
  ])('%s is refused by both', (query, variables, culprit) =>
    expectTheSame(async ({ post }) => {
      const { body } = await post(query, { variables, differences: ['Invalid requests'] });
      expect(body.errors[0].message).toContain(culprit);
    }),
  );
});

describe("with Django's session and everything allowed", () => {
  useScrim({ config: WITH_SESSION.config, policy: ALLOW_ALL });

  test('a customer logs in, gets a new CSRF token, uploads and logs out', () =>
    expectTheSame(async (client) => {
      await logIn(client, 'customer');
      expect(client.cookies.get('csrftoken')).not.toBe('c'.repeat(32));
      expect((await client.post(ME)).data.me).toEqual({ username: 'customer' });
      expect((await client.get(ME)).data.me).toEqual({ username: 'customer' });
      expect((await attach(client, NOTE)).data.attach).toMatchObject([{ size: 7 }]);
      await client.post('mutation { logOut }');
      expect(client.cookies.has('sessionid')).toBe(false);
      expect((await client.post(ME)).data.me).toBeNull();
    }));

  test('the error for a wrong password is the same', () =>
    expectTheSame(async (client) => {
      openPage(client);
      const { body } = await client.post(`mutation { logIn(${credentials('buyer', 'x')}) { id } }`);
      expect(body.errors[0].extensions.code).toBe('WRONG_PASSWORD');
    }));

  test('the cookie of a session that has ended is deleted', () =>
    expectTheSame(async (client) => {
      openPage(client);
      client.cookies.set('sessionid', 'e'.repeat(32));
      expect((await client.post(ME)).data.me).toBeNull();
      expect(client.cookies.has('sessionid')).toBe(false);
    }));

  test.each([
    ['a wrong CSRF token', { 'x-csrftoken': 'w'.repeat(32) }],
    ['no cookie', { cookie: '' }],
    ['the origin of another site', { origin: 'http://elsewhere.test' }],
  ])('a request with %s gets 403', (_, headers) =>
    expectTheSame(async (client) => {
      await logIn(client, 'customer');
      const options = { headers, differences: ['Other responses'] };
      expect((await client.post('mutation { logOut }', options)).status).toBe(403);
      expect((await client.post(ME)).data.me).toEqual({ username: 'customer' });
    }),
  );
});

describe.each([
  ['JWTs', WITH_JWT.config, getToken],
  ["Django's session", WITH_SESSION.config, logIn],
])("with %s and the recipe's policy", (_, config, signIn) => {
  useScrim({ config, policy: WITH_JWT.policy });

  async function clientOf(name) {
    const client = createClient(scrim.url);
    await signIn(client, name);
    return client;
  }

  test('a buyer sees the costs', async () => {
    const { data } = await (await clientOf('buyer')).post(COSTS);
    expect(data.products.edges).toEqual([{ node: { cost: 12 } }, { node: { cost: 90 } }]);
  });

  test.each([COSTS, '{ products(cost_Gt: 50) { edges { cursor } } }'])(
    'a customer cannot ask %s',
    async (query) => {
      const client = await clientOf('customer');
      expect((await client.post(ME)).data.me).toEqual({ username: 'customer' });
      expect((await client.post(query)).body).toMatchObject(HIDDEN);
    },
  );
});
