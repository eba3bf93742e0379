/** No name that a caller chooses changes how the upstream reads the request. */
import { normalizedExecutor } from '@graphql-tools/executor';
import { parse } from 'graphql';
import { expect, test } from 'vitest';
import { ALLOW_ALL, hide } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';

const sdl = `input Filter { owner: ID }
  interface Item { id: ID } type Post implements Item { id: ID constructor: ID } type Memo implements Item { id: ID }
  type Query { orders(owner: ID): String  search(where: Filter): String  item: Item  post: Post }`;
const data = {
  orders: ({ owner }) => `of ${owner ?? 'everyone'}`,
  search: ({ where }) => `of ${where.owner ?? 'everyone'}`,
  item: { __typename: 'Memo', id: 'Post' },
  post: { id: 'p', constructor: 'c' },
};

/** Yoga's executor keeps variables in a plain object. */
async function beforeYoga(policy) {
  const proxy = await startProxy({ sdl, policy });
  const { schema } = proxy.upstream;
  proxy.upstream.respond = async ({ query, variables, operationName }, response) => {
    const args = { schema, document: parse(query), variableValues: variables, operationName };
    const result = await normalizedExecutor({ ...args, rootValue: data });
    response.setHeader('content-type', 'application/json').end(JSON.stringify(result));
  };
  return proxy;
}

const NAMES = ['__proto__', 'constructor', 'toString', 'hasOwnProperty', 'prototype', '__schema'];

test.each(NAMES)('the variable $%s reaches the field as the guard saw it', async (name) => {
  const guards = { 'Query.orders': 'args.owner == claims.sub' };
  const { send, upstream } = await beforeYoga({ ...ALLOW_ALL, guards });
  const query = `query($${name}: ID) { orders(owner: $${name}) }`;
  const { data } = await send(query, { variables: { [name]: 'u1' } });
  expect(data).toEqual({ orders: 'of u1' });
  expect(upstream.calls[0].text).not.toContain(name);
});

test.each(NAMES)('the variable $%s is absent when it is not given', async (name) => {
  const { send } = await beforeYoga(ALLOW_ALL);
  const { body } = await send(`query($${name}: ID) { search(where: { owner: $${name} }) }`);
  expect(body).toEqual({ data: { search: 'of everyone' } });
});

test.each(NAMES)('%s as an alias, a fragment and an operation stays with scrim', async (name) => {
  const { send, upstream } = await beforeYoga(ALLOW_ALL);
  const query = `query ${name} { post { ...${name} } } fragment ${name} on Post { ${name}: id }`;
  expect((await send(query)).text).toBe(`{"data":{"post":{"${name}":"p"}}}`);
  expect(upstream.calls[0].text).not.toContain(name);
});

test("the schema's own names, and ordinary ones, are sent as they are", async () => {
  const { send, upstream } = await beforeYoga(ALLOW_ALL);
  const query =
    'query Mine($_id:ID){_o:orders(owner:$_id) post{...F}} fragment F on Post{constructor}';
  await send(query, { variables: { _id: 1 } });
  expect(JSON.parse(upstream.calls[0].text)).toEqual({
    query,
    operationName: 'Mine',
    variables: { _id: 1 },
  });
});

test('variables that differ only in case or underscores get names that differ in more', async () => {
  const { send, upstream } = await beforeYoga(ALLOW_ALL);
  const query =
    'query($userId: ID, $user_id: ID) { a: orders(owner: $userId) b: orders(owner: $user_id) }';
  const { data } = await send(query, { variables: { userId: 1, user_id: 2 } });
  expect(data).toEqual({ a: 'of 1', b: 'of 2' });
  expect(upstream.calls[0].variables).toEqual({ userId: 1, _scrim_n0: 2 });
});

test('an operation cannot pass for introspection by its name', async () => {
  const { send, upstream } = await beforeYoga(ALLOW_ALL);
  const { data } = await send('query IntrospectionQuery { orders }');
  expect(data).toEqual({ orders: 'of everyone' });
  expect(upstream.calls[0].text).not.toMatch(/introspection/i);
});

test("the alias __typename cannot pass for an object's type", async () => {
  const { send, upstream } = await beforeYoga(hide('Memo'));
  expect((await send('{ item { __typename: id } }')).body).toEqual({ data: { item: null } });
  expect(upstream.calls[0].query).not.toContain('__typename:');
});

test("an error has the caller's names, in its path and in its message", async () => {
  const { send, upstream } = await startProxy({ sdl });
  const error = (key) => ({ message: `é\n${key} at '/post/${key}'`, path: ['post', key] });
  upstream.respond = (_, response) =>
    response.end(JSON.stringify({ errors: [error('_scrim_n0')], data: { post: null } }));
  expect((await send('{ post { toString: id } }')).body.errors).toEqual([error('toString')]);
});
