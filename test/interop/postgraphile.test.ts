/** Ann is a member. She may not know any salary, nor anything of Bob's invoice 2 and its line 2. */
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { getIntrospectionQuery } from 'graphql';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { parseConfig } from '../../src/node/config/config.ts';
import { startServer } from '../../src/node/server.ts';
import { AUDIENCE, ISSUER, JWKS } from '../support/issuer.ts';
import { send, startProxy } from '../support/proxy.ts';
import { pathOf, startNodePeer } from './peer.ts';
import { startPostgres } from './postgres.ts';

const read = (name) => readFileSync(pathOf(`peers/postgraphile/${name}`), 'utf8');

const POLICY = parse(read('policy.yaml'));
const POLICIES = {
  'with presets': POLICY,
  // Here the database sends Bob's rows in every list, and only the rules on objects hold them back.
  'without presets': { ...POLICY, presets: {} },
};

const ANN = { sub: '1', roles: ['member'] };
const ADMIN = { sub: '3', roles: ['admin'] };

let database: Awaited<ReturnType<typeof startPostgres>>;
let upstream: Awaited<ReturnType<typeof startNodePeer>>;
let firstRows: string;
const home = mkdtempSync(join(tmpdir(), 'scrim-test-'));
const proxies = {};

beforeAll(async () => {
  database = await startPostgres();
  await database.sql(read('tables.sql'));
  await resetRows();
  firstRows = await allRows();
  upstream = await startNodePeer('postgraphile/server', database.url);
  for (const [name, policy] of Object.entries(POLICIES)) {
    proxies[name] = await startScrim(name, policy);
  }
});
afterAll(async () => {
  await Promise.all(Object.values(proxies).map((proxy) => proxy.close()));
  await upstream?.stop();
  await database?.stop();
  rmSync(home, { recursive: true });
});

/** Unlike that of `startProxy`, this server outlasts a test, since the schema is slow to load. */
async function startScrim(name, policy) {
  const files = { policy: join(home, `${name}.json`), jwks: join(home, 'jwks.json') };
  writeFileSync(files.policy, JSON.stringify(policy));
  writeFileSync(files.jwks, JSON.stringify(JWKS));
  const settings = { upstream: upstream.url, port: 0, issuer: ISSUER, audience: AUDIENCE };
  const log = { info() {}, warn() {}, error: console.error };
  const server = await startServer(parseConfig({ ...settings, ...files }), { log });
  await server.ready;
  return server;
}

function callersOf(policy) {
  const as = (claims) => (query, variables) =>
    send(`${proxies[policy].url}/graphql`, { query, variables, claims });
  return { as, asAnn: as(ANN), asAdmin: as(ADMIN) };
}

const { asAnn, asAdmin } = callersOf('with presets');

const resetRows = () => database.sql(read('rows.sql'));

const allRows = () =>
  database.sql(`
    select users::text from users
    union all select invoices::text from invoices
    union all select invoice_lines::text from invoice_lines
    order by 1`);

/** Sends a request to PostGraphile itself, where it must succeed. */
async function direct(query, variables) {
  const response = await send(upstream.url, { query, variables, claims: null });
  expect(response.body.errors).toBeUndefined();
  return response;
}

/** Gives the response to a mutation and the rows that it left, and then puts the rows back. */
async function outcomeOf(sending) {
  const { data, code, body } = await sending;
  const rows = await allRows();
  if (rows !== firstRows) {
    await resetRows();
  }
  return { data, code, body, rows };
}

const encode = (...parts) => btoa(JSON.stringify(parts));
const nodeId = (table, id) => `"${encode(table, id)}"`;
const cursorOf = (id) => encode('primary_key_asc', [id]);
const nodes = (key, ...values) => ({ nodes: values.map((value) => ({ [key]: value })) });

const BOBS_INVOICE = nodeId('invoices', 2);
const BOBS_LINE = nodeId('invoice_lines', 2);

describe('a hidden column', () => {
  test("is nowhere in a member's schema, and everywhere in an admin's", async () => {
    const mentions = async (sending) => (await sending).text.match(/"name":"\w*salary\w*"/gi) ?? [];
    const query = getIntrospectionQuery();
    const all = await mentions(direct(query));
    expect(all.length).toBeGreaterThan(20);
    expect((await mentions(asAdmin(query))).sort()).toEqual(all.sort());
    const { data, text } = await asAnn(query);
    expect(data.__schema.types.map(({ name }) => name)).toContain('UserFilter');
    expect(text).not.toMatch(/salary/i);
  });

  const ONLY_BOB = '"nodes":[{"name":"Bob"}]';
  test.each([
    ['read', '{ userById(id: 2) { salary } }', '92222'],
    [
      'read through node',
      `{ node(nodeId: ${nodeId('users', 2)}) { ... on User { salary } } }`,
      '92222',
    ],
    ['read through a relation', '{ invoiceById(id: 1) { userByUserId { salary } } }', '61111'],
    ['matched', '{ allUsers(condition: { salary: 92222 }) { nodes { name } } }', ONLY_BOB],
    [
      'filtered by',
      '{ allUsers(filter: { salary: { greaterThan: 90000 } }) { nodes { name } } }',
      ONLY_BOB,
    ],
    [
      'filtered by under or and not',
      '{ allUsers(filter: { or: [{ not: { salary: { lessThan: 90000 } } }] }) { nodes { name } } }',
      ONLY_BOB,
    ],
    [
      'filtered by through a relation',
      '{ allInvoices(filter: { userByUserId: { salary: { equalTo: 61111 } } }) { totalCount } }',
      '"totalCount":2',
    ],
    ['sorted by', '{ allUsers(orderBy: SALARY_DESC, first: 1) { nodes { name } } }', ONLY_BOB],
    [
      'read from a cursor',
      '{ allUsers(orderBy: SALARY_ASC) { pageInfo { endCursor } } }',
      encode('salary_asc', [92222, 2]),
    ],
    ['grouped by', '{ allUsers { groupedAggregates(groupBy: [TEAM, SALARY]) { keys } } }', '92222'],
    [
      'tested in having',
      `{ allUsers { groupedAggregates(
        groupBy: TEAM, having: { max: { salary: { equalTo: 43333 } } }
      ) { keys } } }`,
      '[{"keys":["Stock"]}]',
    ],
    ...['sum', 'min', 'max', 'average'].map((aggregate) => [
      `read from ${aggregate}`,
      `{ allUsers(condition: { id: 2 }) { aggregates { ${aggregate} { salary } } } }`,
      '92222',
    ]),
    [
      'read from the sum of a group',
      '{ allUsers { groupedAggregates(groupBy: TEAM) { sum { salary } } } }',
      '43333',
    ],
  ])('cannot be %s', async (_, query, secret) => {
    const { text, body } = await direct(query);
    expect(text).toContain(secret);
    expect((await asAdmin(query)).body).toEqual(body);
    expect(await asAnn(query)).toMatchObject({
      code: 'GRAPHQL_VALIDATION_FAILED',
      data: undefined,
    });
  });

  test.each([
    ['UserFilter', 'filter', { salary: { greaterThan: 90000 } }],
    ['UserCondition', 'condition', { salary: 92222 }],
    ['[UsersOrderBy!]', 'orderBy', ['SALARY_DESC']],
  ])('cannot be named in a variable of type %s', async (type, argument, value) => {
    const query = `query ($value: ${type}) {
      allUsers(${argument}: $value, first: 1) { nodes { name } }
    }`;
    const { text, body } = await direct(query, { value });
    expect(text).toContain(ONLY_BOB);
    expect((await asAdmin(query, { value })).body).toEqual(body);
    expect(await asAnn(query, { value })).toMatchObject({
      code: 'BAD_USER_INPUT',
      data: undefined,
    });
  });

  test.each([
    ['updateUserById', '{ id: 1, userPatch: { salary: 99999 } }'],
    ['updateUserByName', '{ name: "Ann", userPatch: { salary: 99999 } }'],
    ['updateUser', `{ nodeId: ${nodeId('users', 1)}, userPatch: { salary: 99999 } }`],
    ['createUser', '{ user: { name: "Di", salary: 99999 } }'],
  ])('cannot be written by %s', async (field, input) => {
    const query = `mutation { ${field}(input: ${input}) { user { name } } }`;
    const written = await outcomeOf(direct(query));
    expect(written.rows).toContain('99999');
    expect(await outcomeOf(asAdmin(query))).toEqual(written);
    expect(await outcomeOf(asAnn(query))).toMatchObject({
      code: 'GRAPHQL_VALIDATION_FAILED',
      rows: firstRows,
    });
  });

  test("cannot be read from the database's error, under maskErrors", async () => {
    const proxy = await startProxy({ upstream, policy: POLICY, config: { maskErrors: true } });
    const query = mutationOf('updateUserById', '{ id: 1, userPatch: { team: null } }');
    const { text } = await send(upstream.url, { query, claims: null });
    expect(text).toContain('Failing row contains (1, Ann, null, 61111)');
    const masked = await proxy.send(query, { claims: ANN });
    expect(masked.body.errors).toMatchObject([{ path: ['updateUserById'] }]);
    expect(masked.text).not.toContain('61111');
  });

  test("cannot be read from the cursor of a payload's edge", async () => {
    const query = `mutation { updateUserById(input: { id: 1, userPatch: { team: "Sales" } }) {
      userEdge(orderBy: SALARY_ASC) { cursor }
    } }`;
    const { data } = await direct(query);
    expect(atob(data.updateUserById.userEdge.cursor)).toContain('61111');
    expect((await asAdmin(query)).data).toEqual(data);
    expect((await asAnn(query)).code).toBe('GRAPHQL_VALIDATION_FAILED');
  });
});

describe.each(Object.keys(POLICIES))("another's row, %s,", (policy) => {
  const ANNS_MEMOS = nodes('memo', 'Desk', 'Lamps');
  test.each([
    ['its id', '{ invoiceById(id: 2) { memo } }', { invoiceById: null }],
    ['its nodeId', `{ invoice(nodeId: ${BOBS_INVOICE}) { memo } }`, { invoice: null }],
    ['node', `{ node(nodeId: ${BOBS_INVOICE}) { ... on Invoice { memo } } }`, { node: null }],
    ['node, with no fragment', `{ node(nodeId: ${BOBS_INVOICE}) { nodeId } }`, { node: null }],
    ['its type name alone', '{ invoiceById(id: 2) { __typename } }', { invoiceById: null }],
    [
      'an alias on the field that the rule reads',
      '{ invoiceLineById(id: 2) { invoiceByInvoiceId: item } invoiceById(id: 2) { userId: id } }',
      { invoiceLineById: null, invoiceById: null },
    ],
    [
      'skipping the field that the rule reads',
      '{ invoiceById(id: 2) { memo userId @skip(if: true) } }',
      { invoiceById: null },
    ],
    [
      'nested queries',
      '{ query { query { invoiceById(id: 2) { memo } allInvoices { nodes { memo } } } } }',
      { query: { query: { invoiceById: null, allInvoices: ANNS_MEMOS } } },
    ],
    [
      'the query as a node',
      '{ node(nodeId: "query") { ... on Query { invoiceById(id: 2) { memo } } } }',
      { node: { invoiceById: null } },
    ],
    ['nodes', '{ allInvoices { nodes { memo } } }', { allInvoices: ANNS_MEMOS }],
    [
      'edges',
      '{ allInvoices { edges { node { memo } } } }',
      { allInvoices: { edges: ANNS_MEMOS.nodes.map((node) => ({ node })) } },
    ],
    [
      'edges with no node',
      '{ allInvoices { edges { cursor } } }',
      { allInvoices: { edges: [{ cursor: cursorOf(1) }, { cursor: cursorOf(3) }] } },
    ],
    [
      'a filter',
      '{ allInvoices(filter: { or: [{ userId: { equalTo: 2 } }] }) { nodes { memo } } }',
      { allInvoices: { nodes: [] } },
    ],
    [
      'its owner',
      '{ userById(id: 2) { invoicesByUserId { nodes { memo } edges { cursor } } } }',
      { userById: { invoicesByUserId: { nodes: [], edges: [] } } },
    ],
    [
      "its line's id",
      '{ invoiceLineById(id: 2) { item invoiceByInvoiceId { memo } } }',
      { invoiceLineById: null },
    ],
    [
      "its line's nodeId",
      `{ invoiceLine(nodeId: ${BOBS_LINE}) { item } node(nodeId: ${BOBS_LINE}) { nodeId } }`,
      { invoiceLine: null, node: null },
    ],
    [
      'the list of lines',
      '{ allInvoiceLines { nodes { item } edges { cursor } } }',
      {
        allInvoiceLines: {
          ...nodes('item', 'Top', 'Legs', 'Two lamps'),
          edges: [1, 3, 4].map((id) => ({ cursor: cursorOf(id) })),
        },
      },
    ],
    [
      "the query in a mutation's payload",
      `mutation { updateInvoiceById(input: { id: 1, invoicePatch: { total: 300 } }) {
        query { invoiceById(id: 2) { memo } allInvoices { nodes { memo } } }
      } }`,
      { updateInvoiceById: { query: { invoiceById: null, allInvoices: ANNS_MEMOS } } },
    ],
  ])('is not reached by %s', (_, query, data) => expectWithheld(policy, query, data));

  const usersWhere = (filter) => `{ allUsers(filter: ${filter}) { nodes { name } } }`;
  test.each([
    ['some', usersWhere('{ invoicesByUserId: { some: { memo: { includes: "yacht" } } } }')],
    ['none', usersWhere('{ not: { invoicesByUserId: { none: { total: { equalTo: 777000 } } } } }')],
    [
      'every',
      usersWhere('{ not: { invoicesByUserId: { every: { total: { lessThan: 1000 } } } } }'),
    ],
    ['existence', usersWhere('{ id: { notEqualTo: 1 }, invoicesByUserIdExist: true }')],
    [
      'a sum',
      usersWhere('{ invoicesByUserId: { aggregates: { sum: { total: { equalTo: "777000" } } } } }'),
    ],
    [
      'two relations',
      usersWhere(`{ invoicesByUserId: { some: {
        invoiceLinesByInvoiceId: { some: { item: { includes: "hull" } } }
      } } }`),
    ],
    [
      'a sort by its sum',
      '{ allUsers(orderBy: INVOICES_BY_USER_ID_SUM_TOTAL_DESC, first: 1) { nodes { name } } }',
    ],
    [
      'a sort by its count',
      `{ allUsers(orderBy: INVOICES_BY_USER_ID_COUNT_DESC, first: 1, offset: 1) {
        nodes { name }
      } }`,
    ],
  ])('cannot be probed through its owner, by %s', async (_, query) => {
    const { asAnn, asAdmin } = callersOf(policy);
    const { body } = await direct(query);
    expect(body).toEqual({ data: { allUsers: nodes('name', 'Bob') } });
    expect((await asAdmin(query)).body).toEqual(body);
    expect((await asAnn(query)).code).toBe('GRAPHQL_VALIDATION_FAILED');
  });
});

/** PostGraphile and the admin get more than `data`, and Ann gets just that, with no error. */
async function expectWithheld(policy, query, data) {
  const { asAnn, asAdmin } = callersOf(policy);
  const { body } = await direct(query);
  expect(body).not.toEqual({ data });
  expect((await asAdmin(query)).body).toEqual(body);
  expect((await asAnn(query)).body).toEqual({ data });
}

describe("counts and aggregates over another's row", () => {
  const AGGREGATES = [
    [
      'a sum',
      '{ allInvoices { aggregates { sum { total } } } }',
      { allInvoices: { aggregates: { sum: { total: '340' } } } },
    ],
    [
      'the keys of groups',
      '{ allInvoices { groupedAggregates(groupBy: USER_ID) { keys } } }',
      { allInvoices: { groupedAggregates: [{ keys: ['1'] }] } },
    ],
    [
      "a maximum under the row's owner",
      '{ userById(id: 2) { invoicesByUserId { aggregates { max { total } } } } }',
      { userById: { invoicesByUserId: { aggregates: { max: { total: null } } } } },
    ],
    [
      'a maximum over lines',
      '{ allInvoiceLines { aggregates { max { amount } } } }',
      { allInvoiceLines: { aggregates: { max: { amount: 200 } } } },
    ],
  ];

  const SORTED_CURSORS = [
    [
      "a page's cursor",
      '{ allInvoices(orderBy: TOTAL_DESC) { pageInfo { startCursor } } }',
      { allInvoices: { pageInfo: { startCursor: encode('total_desc', [300, 1]) } } },
    ],
    [
      'cursors that hold a column',
      '{ allInvoices(orderBy: TOTAL_DESC) { edges { cursor } } }',
      {
        allInvoices: {
          edges: [
            [300, 1],
            [40, 3],
          ].map((row) => ({ cursor: encode('total_desc', row) })),
        },
      },
    ],
  ];

  test.each([
    ...AGGREGATES,
    ...SORTED_CURSORS,
    ['a count', '{ allInvoices { totalCount } }', { allInvoices: { totalCount: 2 } }],
    [
      'a count whose condition names the owner',
      '{ allInvoices(condition: { userId: 2, total: 777000 }) { totalCount } }',
      { allInvoices: { totalCount: 0 } },
    ],
    [
      'a count whose condition is null',
      '{ allInvoices(condition: null) { totalCount } }',
      { allInvoices: { totalCount: 2 } },
    ],
    [
      "a count under the row's owner",
      '{ userById(id: 2) { invoicesByUserId { totalCount } } }',
      { userById: { invoicesByUserId: { totalCount: 0 } } },
    ],
    [
      'a count of lines with a filter',
      '{ allInvoiceLines(filter: { or: [{ item: { includes: "hull" } }] }) { totalCount } }',
      { allInvoiceLines: { totalCount: 0 } },
    ],
  ])('with presets, it is left out of %s', (_, query, data) =>
    expectWithheld('with presets', query, data),
  );

  test.each([...AGGREGATES, ...SORTED_CURSORS])(
    'without presets, a member cannot ask for %s',
    async (_, query) => {
      const { asAnn, asAdmin } = callersOf('without presets');
      const { body } = await direct(query);
      expect((await asAdmin(query)).body).toEqual(body);
      expect((await asAnn(query)).code).toBe('GRAPHQL_VALIDATION_FAILED');
    },
  );
});

/** Each mutation that names a row, with its input for the user, invoice and line of that id. */
const MUTATIONS = Object.entries({
  updateUserById: (id) => `{ id: ${id}, userPatch: { team: "Stock" } }`,
  updateUserByName: (id) => `{ name: "${['Ann', 'Bob'][id - 1]}", userPatch: { team: "Stock" } }`,
  updateUser: (id) => `{ nodeId: ${nodeId('users', id)}, userPatch: { team: "Stock" } }`,
  createInvoice: (id) => `{ invoice: { userId: ${id}, memo: "Pens", total: 5 } }`,
  updateInvoiceById: (id) => `{ id: ${id}, invoicePatch: { total: 5 } }`,
  updateInvoice: (id) => `{ nodeId: ${nodeId('invoices', id)}, invoicePatch: { total: 5 } }`,
  deleteInvoiceById: (id) => `{ id: ${id} }`,
  deleteInvoice: (id) => `{ nodeId: ${nodeId('invoices', id)} }`,
  createInvoiceLine: (id) => `{ invoiceLine: { invoiceId: ${id}, item: "Pens", amount: 5 } }`,
  updateInvoiceLineById: (id) => `{ id: ${id}, invoiceLinePatch: { amount: 5 } }`,
  updateInvoiceLine: (id) =>
    `{ nodeId: ${nodeId('invoice_lines', id)}, invoiceLinePatch: { amount: 5 } }`,
  deleteInvoiceLineById: (id) => `{ id: ${id} }`,
  deleteInvoiceLine: (id) => `{ nodeId: ${nodeId('invoice_lines', id)} }`,
});

/** The payload's field for the row, as in `invoiceLine` for `updateInvoiceLineById`. */
function mutationOf(field, input) {
  const type = field.replace(/^[a-z]+|By\w+$/g, '');
  const row = type[0].toLowerCase() + type.slice(1);
  return `mutation { ${field}(input: ${input}) { ${row} { id } ${row}Edge { cursor } } }`;
}

describe('a mutation', () => {
  test.each(MUTATIONS)("%s does not run on another's row", async (field, inputFor) => {
    const query = mutationOf(field, inputFor(2));
    const changed = await outcomeOf(direct(query));
    expect(changed.rows).not.toBe(firstRows);
    expect(await outcomeOf(asAdmin(query))).toEqual(changed);
    expect(await outcomeOf(asAnn(query))).toMatchObject({
      code: 'FORBIDDEN',
      data: { [field]: null },
      rows: firstRows,
    });
  });

  test.each(MUTATIONS)(
    "%s runs on a member's own row as it does directly",
    async (field, inputFor) => {
      const query = mutationOf(field, inputFor(1));
      const changed = await outcomeOf(direct(query));
      expect(changed.rows).not.toBe(firstRows);
      expect(await outcomeOf(asAnn(query))).toEqual(changed);
    },
  );

  test('of several in one request, only those on own rows run', async () => {
    const query = `mutation ($bobs: DeleteInvoiceByIdInput!, $own: Int!) {
      bobs: deleteInvoiceById(input: $bobs) { invoice { memo } }
      own: deleteInvoiceById(input: { id: $own }) { invoice { memo } }
    }`;
    const variables = { bobs: { id: 2 }, own: 3 };
    expect((await outcomeOf(direct(query, variables))).rows).not.toMatch(/yacht|Lamps/);
    const outcome = await outcomeOf(asAnn(query, variables));
    expect(outcome).toMatchObject({
      code: 'FORBIDDEN',
      data: { bobs: null, own: { invoice: { memo: 'Lamps' } } },
    });
    expect(outcome.rows).toContain('yacht');
    expect(outcome.rows).not.toContain('Lamps');
  });

  test("on another's row is refused as one on a row that does not exist", async () => {
    const remove = (id) => asAnn(mutationOf('deleteInvoiceById', `{ id: ${id} }`));
    const [bobs, missing] = [await remove(2), await remove(9)];
    expect(bobs.code).toBe('FORBIDDEN');
    expect(bobs.text).toBe(missing.text);
  });

  test.each([
    ['updateInvoiceById', '{ id: 1, invoicePatch: { userId: 2 } }'],
    ['updateInvoiceLineById', '{ id: 1, invoiceLinePatch: { invoiceId: 2 } }'],
    ['deleteUserById', '{ id: 2 }'],
  ])('%s does not reach another by %s', async (field, input) => {
    const query = mutationOf(field, input);
    const changed = await outcomeOf(direct(query));
    expect(changed.rows).not.toBe(firstRows);
    expect(await outcomeOf(asAdmin(query))).toEqual(changed);
    expect(await outcomeOf(asAnn(query))).toMatchObject({
      code: 'GRAPHQL_VALIDATION_FAILED',
      rows: firstRows,
    });
  });
});

describe.each(Object.keys(POLICIES))("%s, PostGraphile's own bytes come to a member", (policy) => {
  test.each([
    [
      'colleagues, filtered and sorted',
      `{ allUsers(filter: { name: { notEqualTo: "Cy" } }, orderBy: NAME_DESC) {
        totalCount edges { cursor node { nodeId name team } } pageInfo { hasNextPage endCursor }
      } }`,
    ],
    [
      'groups of colleagues',
      `{ allUsers { groupedAggregates(groupBy: TEAM, having: { max: { id: { equalTo: 2 } } }) {
        keys distinctCount { name }
      } } }`,
    ],
    [
      'an own invoice with its relations',
      `{ invoiceById(id: 1) {
        nodeId memo userByUserId { name }
        invoiceLinesByInvoiceId {
          totalCount edges { cursor node { item invoiceByInvoiceId { memo } } }
        }
      } }`,
    ],
    [
      'nodes of each type',
      `{
        a: node(nodeId: ${nodeId('users', 2)}) { ...parts }
        b: node(nodeId: ${nodeId('invoices', 3)}) { ...parts }
        c: node(nodeId: ${nodeId('invoice_lines', 4)}) { ...parts }
      }
      fragment parts on Node {
        nodeId ... on User { name } ... on Invoice { memo } ... on InvoiceLine { item }
      }`,
    ],
    [
      'a later page of own invoices',
      `{ userById(id: 1) { invoicesByUserId(first: 1, after: "${cursorOf(1)}") {
        totalCount nodes { memo } edges { cursor } pageInfo { hasPreviousPage hasNextPage }
      } } }`,
    ],
    [
      'own invoices, filtered by their owner',
      '{ allInvoices(filter: { userByUserId: { name: { equalTo: "Ann" } } }) { nodes { memo } } }',
    ],
  ])('for %s', async (_, query) => {
    const { asAnn } = callersOf(policy);
    const { text } = await direct(query);
    expect(text).not.toMatch(/null|\[\]/);
    expect((await asAnn(query)).text).toBe(text);
  });
});

test("with presets, a member's aggregates and sorts over own rows are PostGraphile's", async () => {
  const query = `{ userById(id: 1) { invoicesByUserId {
    aggregates { sum { total } }
    nodes { invoiceLinesByInvoiceId(orderBy: AMOUNT_ASC) {
      aggregates { average { amount } } edges { cursor node { item } }
    } }
  } } }`;
  const { text } = await direct(query);
  expect(text).toContain('"340"');
  expect((await asAnn(query)).text).toBe(text);
});

test('each member gets their own invoices from the same plan', async () => {
  const { as } = callersOf('without presets');
  const invoicesOf = async (sub) =>
    (await as({ ...ANN, sub })('{ allInvoices { nodes { id } } }')).data;
  expect(await invoicesOf('1')).toEqual({ allInvoices: nodes('id', 1, 3) });
  expect(await invoicesOf('2')).toEqual({ allInvoices: nodes('id', 2) });
  expect(await invoicesOf('ann')).toEqual({ allInvoices: nodes('id') });
});
