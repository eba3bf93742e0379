import { beforeAll, describe, expect, test } from 'vitest';
import { ALLOW_ALL } from '../../support/policies.ts';
import { startNodePeer } from '../peer.ts';
import { startPostgres } from '../postgres.ts';
import { createClient, HIDDEN } from './client.ts';
import { compare } from './compare.ts';
import { recipeOf, startScrim } from './recipes.ts';

/** A session's token, and the values of the cookies that hold and sign it. */
const secrets = /\b[0-9a-f]{64}\b|(?<=session(\.sig)?=)[^;]+/g;

let database: Awaited<ReturnType<typeof startPostgres>>;
let vendure: Awaited<ReturnType<typeof startNodePeer>>;
let scrim: Awaited<ReturnType<typeof startScrim>>;

beforeAll(async () => {
  database = await startPostgres();
  return database.stop;
});
beforeAll(async () => {
  vendure = await startNodePeer('vendure/server', database.url);
  return () => vendure.stop();
});

function useScrim(recipe) {
  beforeAll(async () => {
    scrim = await startScrim(vendure, recipe);
    return scrim.stop;
  });
}

const dropCarts = () => database.sql('truncate "order" restart identity cascade');
const expectTheSame = (visit) => compare(scrim, visit, { secrets });
const expectTheSameCarts = (visit) => compare(scrim, visit, { secrets, reset: dropCarts });

const RESULT = '__typename ... on ErrorResult { errorCode message }';
const ORDER = 'id state currencyCode totalQuantity totalWithTax lines { productVariant { name } }';
const CART = `{ activeOrder { ${ORDER} } }`;
const PRODUCTS =
  '{ products(options: { sort: { id: ASC } }) { items { name variants { price } } } }';
const CUSTOMER = '{ activeCustomer { emailAddress } }';
const LOG_IN = `mutation ($name: String!, $password: String!, $remember: Boolean) {
  login(username: $name, password: $password, rememberMe: $remember) {
    ${RESULT} ... on CurrentUser { identifier }
  }
}`;

const add = (variant, quantity) => `mutation {
  addItemToOrder(productVariantId: ${variant}, quantity: ${quantity}) {
    ${RESULT} ... on Order { ${ORDER} }
  }
}`;

const logIn = (name, more = {}) => ({
  variables: { name: `${name}@shop.test`, password: `${name}-password`, ...more },
});

/** Each gives a `post` that carries the session in one way only. */
const SESSIONS = {
  'a cookie': (client) => client.post,
  'a bearer token': (client) => async (query, options) => {
    const response = await client.post(query, options);
    const token = response.headers['vendure-auth-token'];
    if (token) {
      client.headers.authorization = `Bearer ${token}`;
    }
    client.cookies.clear();
    return response;
  },
};

describe('the shop API, with everything allowed', () => {
  const { config } = recipeOf('Vendure');
  useScrim({ config, policy: ALLOW_ALL });

  describe.each(Object.entries(SESSIONS))('with %s', (_, sessionOf) => {
    test('a visitor fills a cart, logs in, keeps the cart and logs out', () =>
      expectTheSameCarts(async (client) => {
        const post = sessionOf(client);
        await post(add(1, 2));
        await post(add(2, 1));
        expect((await post(CART)).data.activeOrder.totalQuantity).toBe(3);
        expect((await post(CUSTOMER)).data.activeCustomer).toBeNull();

        await post(LOG_IN, logIn('customer'));
        expect((await post(CUSTOMER)).data.activeCustomer.emailAddress).toBe('customer@shop.test');
        await post(`mutation { adjustOrderLine(orderLineId: 1, quantity: 1) { ${RESULT} } }`);
        expect((await post(CART)).data.activeOrder.totalQuantity).toBe(2);

        await post('mutation { logout { success } }');
        expect((await post(CUSTOMER)).data.activeCustomer).toBeNull();
        expect((await post(CART)).data.activeOrder).toBeNull();
      }));

    test("a cart has its channel's currency, and follows the language", () =>
      expectTheSameCarts(async (client) => {
        const post = sessionOf(client);
        const outlet = { headers: { 'vendure-token': 'outlet' } };
        await post(add(1, 1), outlet);
        const { data } = await post(CART, { ...outlet, parameters: { languageCode: 'de' } });
        expect(data.activeOrder).toMatchObject({
          currencyCode: 'EUR',
          lines: [{ productVariant: { name: 'Lampe' } }],
        });
      }));

    test('errors that are union members leave the session as it was', () =>
      expectTheSameCarts(async (client) => {
        const post = sessionOf(client);
        const tooMany = await post(add(1, 9));
        expect(tooMany.data.addItemToOrder.errorCode).toBe('INSUFFICIENT_STOCK_ERROR');
        const refused = await post(LOG_IN, logIn('customer', { password: 'wrong' }));
        expect(refused.data.login.errorCode).toBe('INVALID_CREDENTIALS_ERROR');
        expect((await post(CART)).data.activeOrder.totalQuantity).toBe(5);
      }));
  });

  test('a login that is to be remembered sets lasting cookies', () =>
    expectTheSame(async ({ post }) => {
      const { headers } = await post(LOG_IN, logIn('customer', { remember: true }));
      expect(headers['set-cookie'].join()).toContain('expires=');
    }));

  test('an unknown token starts a new session', () =>
    expectTheSame(async ({ post }) => {
      const { headers } = await post(CART, { headers: { authorization: 'Bearer forgotten' } });
      expect(headers['vendure-auth-token']).toHaveLength(64);
    }));

  describe.each(['post', 'get'])('by %s', (method) => {
    test.each([
      ['nothing', {}, 'Lamp', 2000],
      ['a language', { parameters: { languageCode: 'de' } }, 'Lampe', 2000],
      ['a channel in a header', { headers: { 'vendure-token': 'outlet' } }, 'Lamp', 1000],
      ['a channel in the URL', { parameters: { 'vendure-token': 'outlet' } }, 'Lamp', 1000],
      ['both', { parameters: { 'vendure-token': 'outlet', languageCode: 'de' } }, 'Lampe', 1000],
    ])('the catalog follows a choice of %s', (_, options, name, price) =>
      expectTheSame(async (client) => {
        const { data } = await client[method](PRODUCTS, options);
        expect(data.products.items[0]).toEqual({ name, variants: [{ price }] });
      }),
    );
  });

  test.each([
    ['a field that needs a login', '{ me { id } }', {}, 'FORBIDDEN'],
    ['the same in German', '{ me { id } }', { parameters: { languageCode: 'de' } }, 'FORBIDDEN'],
    ['an unknown variant', add(99, 1), {}, 'ENTITY_NOT_FOUND'],
    ['a missing argument', '{ product { name } }', {}, 'USER_INPUT_ERROR'],
    [
      'too long a page',
      '{ products(options: { take: 999 }) { totalItems } }',
      {},
      'USER_INPUT_ERROR',
    ],
    ['an unknown channel', PRODUCTS, { headers: { 'vendure-token': 'x' } }, 'CHANNEL_NOT_FOUND'],
    ['an unknown currency', PRODUCTS, { parameters: { currencyCode: 'JPY' } }, 'USER_INPUT_ERROR'],
  ])('the error for %s is the same', (_, query, options, code) =>
    expectTheSame(async ({ post }) => {
      const { body } = await post(query, options);
      expect(body.errors[0].extensions.code).toBe(code);
    }),
  );

  test.each([
    ['channel', { headers: { 'vendure-token': 'x' } }, 'CHANNEL_NOT_FOUND'],
    ['currency', { parameters: { currencyCode: 'JPY' } }, 'USER_INPUT_ERROR'],
  ])("a customer gets Vendure's error for an unknown %s", (_, options, code) =>
    expectTheSame(async ({ post }) => {
      await post(LOG_IN, logIn('customer'));
      const { body } = await post(PRODUCTS, options);
      expect(body.errors[0].extensions.code).toBe(code);
    }),
  );

  test('the newer media type is the same', () =>
    expectTheSame(async ({ post }) => {
      const accept = 'application/graphql-response+json';
      const { headers } = await post(PRODUCTS, { headers: { accept } });
      expect(headers['content-type']).toContain(accept);
    }));

  test.each(['{ products {', '{ prodcts { totalItems } }'])('%s is refused by both', (query) =>
    expectTheSame(async ({ post }) => {
      const { body } = await post(query, { differences: ['Invalid requests'] });
      expect(body.errors[0].extensions.code).toMatch(/^GRAPHQL_(PARSE|VALIDATION)_FAILED$/);
    }),
  );
});

describe("the shop API, with Vendure's Cache-Control", () => {
  const { config } = recipeOf('Vendure');
  useScrim({ config: { ...config, upstreamCacheControl: true }, policy: ALLOW_ALL });

  test("a visitor's GET may be cached", () =>
    expectTheSame(async ({ get }) => {
      const { headers } = await get(PRODUCTS, { differences: [] });
      expect(headers['cache-control']).toBe('max-age=60, public');
    }));
});

describe("the shop API, with the recipe's policy", () => {
  useScrim(recipeOf('Vendure'));

  const STOCK = '{ product(id: 1) { variants { stockLevel } } }';

  describe.each(Object.entries(SESSIONS))('with %s', (_, sessionOf) => {
    test('a trader sees the stock between login and logout only', async () => {
      const post = sessionOf(createClient(scrim.url));
      await post(add(1, 1));
      expect((await post(STOCK)).body).toMatchObject(HIDDEN);
      await post(LOG_IN, logIn('trader'));
      expect((await post(STOCK)).data.product.variants).toEqual([{ stockLevel: 'IN_STOCK' }]);
      await post('mutation { logout { success } }');
      expect((await post(STOCK)).body).toMatchObject(HIDDEN);
    });

    test('another customer does not', async () => {
      const post = sessionOf(createClient(scrim.url));
      await post(LOG_IN, logIn('customer'));
      expect((await post(CUSTOMER)).data.activeCustomer).not.toBeNull();
      expect((await post(STOCK)).body).toMatchObject(HIDDEN);
    });
  });
});

describe('the admin API, with everything allowed', () => {
  useScrim({ config: recipeOf("Vendure's admin API").config, policy: ALLOW_ALL });

  const CREATE_ASSETS = `mutation ($input: [CreateAssetInput!]!) {
    createAssets(input: $input) { ${RESULT} ... on Asset { name mimeType fileSize } }
  }`;
  const upload = (client, file) =>
    client.upload(CREATE_ASSETS, {
      variables: { input: [{ file: null }] },
      files: { 'input.0.file': file },
    });
  const manual = new File(['%PDF-1.4\n'], 'manual.pdf', { type: 'application/pdf' });

  test.each([
    ['is stored', manual, { name: 'manual.pdf', fileSize: 9 }],
    [
      'of a forbidden type is turned down',
      new File(['a,b'], 'rows.csv', { type: 'text/csv' }),
      { errorCode: 'MIME_TYPE_ERROR' },
    ],
  ])('an upload without a preflight header %s', (_, file, result) =>
    expectTheSame(async (client) => {
      const post = SESSIONS['a bearer token'](client);
      await post(LOG_IN, logIn('owner', { name: 'owner' }));
      expect((await upload(client, file)).data.createAssets).toMatchObject([result]);
    }),
  );

  test('an upload without a login is forbidden', () =>
    expectTheSame(async (client) => {
      expect((await upload(client, manual)).body.errors[0].extensions.code).toBe('FORBIDDEN');
    }));
});
