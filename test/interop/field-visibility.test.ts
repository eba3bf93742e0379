/** scrim beside graphql-java's own GraphqlFieldVisibility. docs/spring.md explains each difference listed here. */
import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { buildSchema, getNamedType, isLeafType, isRequiredArgument } from 'graphql';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { file } from '../support/files.ts';
import { ADMIN, hide } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';
import { startStreamingUpstream } from '../support/streaming-upstream.ts';
import { resultsOf, wsClient } from './clients.ts';
import { JVM_FLAGS, pathOf, SPRING_POLICY, SPRING_SCHEMA } from './peer.ts';

async function javaVerdicts(trials) {
  const args = [
    ...JVM_FLAGS,
    '-cp',
    'target/spring/lib/*',
    'peers/FieldVisibility.java',
    file('trials.json', trials),
  ];
  return JSON.parse((await promisify(execFile)('java', args, { cwd: pathOf('.') })).stdout);
}

/** Whether each operation reaches the upstream. A WebSocket carries all three kinds. */
async function scrimVerdicts(sdl, policy, claims, operations) {
  const proxy = await startProxy({
    upstream: await startStreamingUpstream(sdl, { async *bookAdded() {} }),
    sdl,
    policy,
  });
  const client = await wsClient(proxy.url, claims);
  const verdicts = [];
  for (const operation of operations) {
    proxy.upstream.calls.length = 0;
    await resultsOf(client, operation);
    verdicts.push(proxy.upstream.calls.length > 0);
  }
  return verdicts;
}

const VALUES = { Long: '1', ID: '"1"', NewBook: '{ barcode: 1, title: "a", authorId: "1" }' };

/** One selection for each path from `type` to a leaf. */
function selections(type) {
  return Object.values(type.getFields()).flatMap((field) => {
    const args = field.args
      .filter(isRequiredArgument)
      .map((arg) => `${arg.name}: ${VALUES[getNamedType(arg.type).name]}`);
    const head = args.length > 0 ? `${field.name}(${args.join(', ')})` : field.name;
    const inner = getNamedType(field.type);
    return isLeafType(inner)
      ? [head]
      : selections(inner).map((selection) => `${head} { ${selection} }`);
  });
}

function libraryOperations(schema) {
  const paths = ['query', 'mutation', 'subscription'].flatMap((kind) =>
    selections(schema.getRootType(kind)).map((selection) => `${kind} { ${selection} }`),
  );
  const book = { barcode: 1, title: 'a', authorId: '1' };
  const addBook = 'mutation ($book: NewBook!) { addBook(book: $book) { title } }';
  const queries = [
    ...paths,
    '{ books { price: priceCents } }',
    '{ books { title priceCents @skip(if: true) } }',
    '{ books { ...Contact } } fragment Contact on Book { author { ... on Author { email } } }',
    'mutation { addBook(book: { barcode: 1, title: "a", authorId: "1", priceCents: 1 }) { title } }',
    '{ books { isbn } }',
  ];
  return [
    ...queries.map((query) => ({ query, variables: {} })),
    { query: addBook, variables: { book } },
    { query: addBook, variables: { book: { ...book, priceCents: 1 } } },
  ];
}

test('for each role of the example, scrim and graphql-java accept the same operations', async () => {
  const sdl = readdirSync(SPRING_SCHEMA)
    .map((name) => readFileSync(join(SPRING_SCHEMA, name), 'utf8'))
    .join('\n');
  // graphql-java has nothing like a preset.
  const policy = { ...parse(readFileSync(SPRING_POLICY, 'utf8')), presets: undefined };
  const librarian = ['Book.priceCents', 'NewBook.priceCents'];
  const member = [...librarian, 'Author.email', 'Mutation.addBook'];
  const blockedFor = {
    visitor: [...member, 'Query.loans', 'Mutation.borrow', 'Loan.*'],
    member,
    librarian,
    admin: [],
  };
  const operations = libraryOperations(buildSchema(sdl));
  const expected = await javaVerdicts(
    Object.values(blockedFor).map((blocked) => ({ sdl, blocked, operations })),
  );

  const accepted = (verdicts) => operations.filter((_, index) => verdicts[index]);
  for (const [index, role] of Object.keys(blockedFor).entries()) {
    expect(accepted(await scrimVerdicts(sdl, policy, { roles: [role] }, operations)), role).toEqual(
      accepted(expected[index]),
    );
  }
  expect([operations.length, ...expected.map((verdicts) => accepted(verdicts).length)]).toEqual([
    45, 12, 22, 34, 44,
  ]);
});

const SHOP = `
  interface Item { name: String  cost: Int }
  type Lamp implements Item { name: String  cost: Int }
  type Report { total: Int }
  input Filter { name: String  owner: String! }
  type Query { item(draft: Boolean): Item  report: Report  search(filter: Filter): Int  sorted(by: Order): Int }
  enum Order { NAME  COST }
`;

/** What is restricted, and an operation that only graphql-java then accepts. */
const DIFFERENCES = [
  ['Query.item(draft:)', '{ item(draft: true) { name } }'],
  ['Order.COST', '{ sorted(by: COST) }'],
  ['Report.total', '{ report { __typename } }'],
  ['Lamp.cost', '{ item { cost } }'],
  ['Item.cost', '{ item { ... on Lamp { cost } } }'],
  ['Filter.owner', '{ search(filter: { name: "a" }) }'],
];

test('where they differ, scrim refuses what graphql-java accepts', async () => {
  const trials = DIFFERENCES.map(([coordinate, query]) => ({
    sdl: SHOP,
    blocked: [coordinate.replace(/[().]/g, '\\$&')],
    operations: [{ query, variables: {} }],
  }));
  expect(await javaVerdicts(trials)).toEqual(trials.map(() => [true]));
  for (const [coordinate, query] of DIFFERENCES) {
    expect(await scrimVerdicts(SHOP, hide(coordinate), {}, [{ query }]), query).toEqual([false]);
    expect(
      await scrimVerdicts(SHOP, hide(coordinate), ADMIN, [
        { query: query.replace('name: "a"', 'owner: "a"') },
      ]),
      query,
    ).toEqual([true]);
  }
});
