import { buildClientSchema, getIntrospectionQuery, parse, validate } from 'graphql';
import { createClient } from 'graphql-sse';
import { expect, test } from 'vitest';
import { EXAMPLES } from '../../src/demo/examples.ts';
import { fieldNames, openDemo, QUERY_FIELDS } from '../support/demo.ts';

test('the policy fits the shop with no warning', async () => {
  expect((await openDemo()).warnings).toEqual([]);
});

test.each([
  ['visitor', ['products', 'search']],
  ['buyer', ['products', 'search', 'account', 'order', 'orders']],
  ['seller', ['products', 'search', 'order', 'sales']],
  ['support', ['products', 'search', 'account', 'order', 'orders', 'sales', 'tickets']],
  ['admin', ['products', 'search', 'account', 'order', 'orders', 'sales', 'tickets', 'auditLog']],
])('%s sees the queries %j, and no password hash', async (role, fields) => {
  const { as } = await openDemo();
  expect(fieldNames(await as(role, QUERY_FIELDS))).toEqual(fields);
  expect((await as(role, getIntrospectionQuery())).text).not.toContain('passwordHash');
});

test("each example in GraphiQL is valid in the buyer's view", async () => {
  const view = buildClientSchema(
    (await (await openDemo()).as('buyer', getIntrospectionQuery())).data,
  );
  expect(EXAMPLES.flatMap((example) => validate(view, parse(example)))).toEqual([]);
});

test('a buyer gets their own orders without the fraud hold, and support gets all', async () => {
  const { as } = await openDemo();
  const statuses = async (role) =>
    (await as(role, '{ orders { status } }')).data.orders.map(({ status }) => status);
  expect(await statuses('buyer')).toEqual(['SHIPPED', null]);
  expect(await statuses('support')).toEqual(['SHIPPED', 'FRAUD_HOLD', 'PLACED']);
  expect((await as('buyer', '{ orders(buyerId: "buyer-2") { id } }')).code).toBe(
    'GRAPHQL_VALIDATION_FAILED',
  );
});

test('a search finds tickets for support alone', async () => {
  const { as } = await openDemo();
  const found = async (role) =>
    (await as(role, '{ search(text: "lamp") { __typename } }')).data.search;
  expect(await found('visitor')).toEqual([{ __typename: 'Product' }]);
  expect(await found('support')).toEqual([{ __typename: 'Product' }, { __typename: 'Ticket' }]);
});

test("a buyer reads their own account and no one else's", async () => {
  const { as } = await openDemo();
  const response = await as(
    'buyer',
    '{ own: account(id: "buyer-1") { name } other: account(id: "buyer-2") { name } }',
  );
  expect(response).toMatchObject({
    data: { own: { name: 'Buyer 1' }, other: null },
    code: 'FORBIDDEN',
  });
});

test.each([
  ['buyer', ['order-1', 'order-2', undefined]],
  ['seller', ['order-1', undefined, 'order-3']],
  ['support', ['order-1', 'order-2', 'order-3']],
])('%s gets the orders %j by their ids', async (role, ids) => {
  const { as } = await openDemo();
  const fields = [1, 2, 3].map((number) => `o${number}: order(id: "order-${number}") { id }`);
  const { data } = await as(role, `{ ${fields.join(' ')} }`);
  expect(Object.values(data).map((order) => order?.id)).toEqual(ids);
});

test("a buyer cancels their own order and no one else's", async () => {
  const { as } = await openDemo();
  const cancel = (id) => as('buyer', `mutation { cancelOrder(orderId: "${id}") { status } }`);
  expect((await cancel('order-1')).data).toEqual({ cancelOrder: { status: 'CANCELLED' } });
  expect((await cancel('order-3')).code).toBe('FORBIDDEN');
  const { data } = await as('support', '{ order(id: "order-3") { status } }');
  expect(data.order.status).toBe('PLACED');
});

test('a seller sets the stock of their own products only', async () => {
  const { as } = await openDemo();
  const set = (id) => as('seller', `mutation { setStock(productId: "${id}", stock: 5) { stock } }`);
  expect((await set('product-1')).data).toEqual({ setStock: { stock: 5 } });
  expect((await set('product-3')).body.errors[0].message).toBe('"product-3" was not found.');
});

test('an order is placed for the caller, reaches a subscriber and can be refunded', async () => {
  const { as, url } = await openDemo();
  const query = 'subscription { stock(productId: "product-1") { stock } }';
  const events = createClient({ url: `${url}/graphql`, retryAttempts: 0 }).iterate({ query });
  expect((await events.next()).value).toEqual({ data: { stock: { stock: 20 } } });

  const order = (quantity) =>
    as(
      'buyer',
      `mutation { placeOrder(input: { productId: "product-1", quantity: ${quantity} }) { id buyer { id } } }`,
    );
  expect((await order(21)).body.errors[0].message).toBe('Only 20 are in stock.');
  expect((await order(2)).data.placeOrder).toEqual({ id: 'order-4', buyer: { id: 'buyer-1' } });
  expect((await events.next()).value).toEqual({ data: { stock: { stock: 18 } } });
  await events.return();

  const refund = await as('support', 'mutation { refund(orderId: "order-4") { status } }');
  expect(refund.data).toEqual({ refund: { status: 'REFUNDED' } });
});
