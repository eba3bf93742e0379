/**
 * Holds scrim against the usual way to hide parts of a schema: `wrapSchema` with its filter
 * transforms. Each side is told separately what to hide, scrim by a policy and `wrapSchema` by a
 * list of coordinates.
 */
import { MapperKind, mapSchema } from '@graphql-tools/utils';
import {
  FilterInputObjectFields,
  FilterInterfaceFields,
  FilterObjectFields,
  FilterRootFields,
  FilterTypes,
  PruneSchema,
  wrapSchema,
} from '@graphql-tools/wrap';
import {
  buildClientSchema,
  buildSchema,
  getIntrospectionQuery,
  graphql,
  lexicographicSortSchema,
  print,
  printSchema,
  validateSchema,
} from 'graphql';
import { describe, expect, test } from 'vitest';
import { createScrim, createView } from '../../src/index.ts';
import { ROOT, SDL } from './forge.ts';

const backend = buildSchema(SDL);
const plain = (value) => JSON.parse(JSON.stringify(value));
const printed = (schema) => printSchema(lexicographicSortSchema(schema));

async function runOnBackend(source, variableValues) {
  return plain(await graphql({ schema: backend, rootValue: ROOT, source, variableValues }));
}

/** The data, and the message and path of each error. Codes and locations are each side's own. */
function essentials({ data, errors }) {
  return plain({ data, errors: errors?.map(({ message, path }) => ({ message, path })) });
}

/** The package has no filter for enum values. */
function filterEnumValues(keeps) {
  const mapper = {
    [MapperKind.ENUM_VALUE]: (_config, type, _schema, value) =>
      keeps(type, value) ? undefined : null,
  };
  return { transformSchema: (schema) => mapSchema(schema, mapper) };
}

function byWrap(hidden) {
  const keepsMember = (type, member) => !hidden.includes(`${type}.${member}`);
  const schema = wrapSchema({
    schema: backend,
    executor: ({ document, variables }) => runOnBackend(print(document), variables),
    transforms: [
      new FilterTypes(({ name }) => !hidden.includes(name)),
      new FilterRootFields(keepsMember),
      new FilterObjectFields(keepsMember),
      new FilterInterfaceFields(keepsMember),
      new FilterInputObjectFields(keepsMember),
      filterEnumValues(keepsMember),
      new PruneSchema(),
    ],
  });
  const send = async (source, variableValues) =>
    essentials(await graphql({ schema, source, variableValues }));
  return { schema, send };
}

function byScrim(rules) {
  const policy = JSON.stringify({ version: 1, roles: { everyone: { allow: ['*'] } }, ...rules });
  const scrim = createScrim({
    upstream: 'http://127.0.0.1/graphql',
    schema: SDL,
    policy,
    log: { info() {}, warn() {}, error() {} },
    async fetch(_, { body }) {
      const { query, variables } = await new Response(body).json();
      return Response.json(await runOnBackend(query, variables));
    },
  });
  async function send(query, variables) {
    const request = new Request('http://127.0.0.1/graphql', {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ query, variables }),
    });
    const response = await scrim.fetch(request);
    return essentials(await response.json());
  }
  return { schema: createView({ schema: SDL, policy, roles: 'anonymous' }), send };
}

const restrict = (...patterns) => ({
  restrict: Object.fromEntries(patterns.map((pattern) => [pattern, 'staff'])),
});

const ISSUES = 'repository(name: "a") { issues';

/** No result of these holds an object of a hidden type. That is among the differences below. */
const DOCUMENTS = {
  'plain fields': ['{ viewer { id login joinedAt } repository(name: "a") { name stars } }'],
  aliases: ['{ a: viewer { name: login __typename } b: viewer { name: id } }'],
  'a connection': [
    `{ ${ISSUES}(first: 2) { totalCount pageInfo { hasNextPage endCursor }
      edges { cursor node { title state author { __typename login } } } } } }`,
  ],
  'variables and their defaults': [
    `query ($filter: IssueFilter, $order: Order = OLDEST) {
      ${ISSUES}(filter: $filter, order: $order) { edges { node { id } } } } }`,
    { filter: { states: ['OPEN', 'CLOSED'] } },
  ],
  'fragments on a union': [
    `{ search(text: "Crash") { __typename ... on Node { id } ...Name ... on Issue { title } } }
    fragment Name on Repository { name }`,
  ],
  'an interface': ['{ node(id: "b1") { id ... on Actor { login } ... on User { joinedAt } } }'],
  '@skip and @include': [
    'query ($yes: Boolean!) { viewer { id @skip(if: $yes) login @include(if: $yes) } }',
    { yes: true },
  ],
  'a field that fails': ['{ repository(name: "a") { name watchers } }'],
  'a mutation': [
    'mutation { openIssue(input: { repositoryId: "r1", title: "New" }) { issue { id title } } }',
  ],
  "staff's mutation": ['mutation { suspendUser(id: "u1") { login } }'],
  "staff's root field": ['{ invoices(period: { from: "2026-01-01" }) { total plan { seats } } }'],
  "staff's fields": ['{ repository(name: "a") { deployKey owner { email } } }'],
  "a typo of staff's field": ['{ repository(name: "a") { deployKy } }'],
  "staff's type": ['{ viewer { plan { name } } search(text: "Crash") { ... on Advisory { id } } }'],
  "staff's input field": [`{ ${ISSUES}(filter: { minSpamScore: 0.5 }) { totalCount } } }`],
  "staff's enum value": [`{ ${ISSUES}(filter: { states: [SPAM] }) { totalCount } } }`],
  "staff's enum value in a result": ['{ node(id: "i3") { ... on Issue { title state } } }'],
  'a type by name': ['{ __type(name: "Plan") { name fields { name } } }'],
};

// `refused` counts the documents that the view makes invalid, so that the two sides cannot agree
// merely by hiding nothing, or everything. The typo is always among them.
describe.each([
  { name: 'nothing', rules: {}, hidden: [], refused: 1 },
  {
    name: 'root fields, and the types that only they lead to',
    rules: restrict('Query.invoices', 'Mutation.suspendUser'),
    hidden: ['Query.invoices', 'Mutation.suspendUser'],
    refused: 3,
  },
  {
    name: 'fields of objects and of an interface',
    rules: restrict('Repository.deployKey', 'Actor.email', '*.spamScore', 'User.plan'),
    hidden: [
      ...['Repository.deployKey', 'Issue.spamScore', 'User.plan'],
      ...['Actor.email', 'User.email', 'Bot.email'],
    ],
    refused: 3,
  },
  {
    name: 'types, and the fields that return them',
    rules: restrict('Plan', 'Advisory', 'Money'),
    hidden: ['Plan', 'Advisory', 'Money'],
    refused: 3,
  },
  {
    name: 'input fields and an enum value',
    rules: restrict('IssueFilter.minSpamScore', 'OpenIssueInput.pinned', 'State.SPAM'),
    hidden: ['IssueFilter.minSpamScore', 'OpenIssueInput.pinned', 'State.SPAM'],
    refused: 3,
  },
  {
    name: 'what an allow list leaves out',
    rules: {
      roles: {
        everyone: {
          allow: [
            'Query.*',
            'Mutation.openIssue',
            'User',
            'Bot',
            'Repository',
            '*Issue*',
            'PageInfo',
          ],
          except: ['Query.invoices', 'Repository.deployKey'],
        },
      },
    },
    hidden: ['Mutation.suspendUser', 'Repository.deployKey', 'Plan', 'Invoice', 'Advisory'],
    refused: 5,
  },
])('hiding $name', ({ rules, hidden, refused }) => {
  const scrim = byScrim(rules);
  const wrap = byWrap(hidden);

  test('gives the same schema', () => {
    expect(printed(scrim.schema)).toBe(printed(wrap.schema));
  });

  test('gives the same introspection', async () => {
    const ours = await scrim.send(getIntrospectionQuery());
    const theirs = await wrap.send(getIntrospectionQuery());
    expect(printed(buildClientSchema(ours.data))).toBe(printed(buildClientSchema(theirs.data)));
  });

  test.each(Object.entries(DOCUMENTS))('gives the same response to %s', async (_, request) => {
    expect(await scrim.send(...request)).toEqual(await wrap.send(...request));
  });

  test(`refuses ${refused} of the documents`, async () => {
    const requests = Object.values(DOCUMENTS);
    const responses = await Promise.all(requests.map((request) => scrim.send(...request)));
    expect(responses.filter(({ data }) => data === undefined)).toHaveLength(refused);
  });
});

describe('by design, scrim differs', () => {
  const both = (...hidden) => ({ scrim: byScrim(restrict(...hidden)), wrap: byWrap(hidden) });
  // A schema can carry a mark that skips validation, so each is built anew from its text.
  const problemsOf = ({ schema }) => validateSchema(buildSchema(printSchema(schema)));
  const fieldsOf = ({ schema }, type) => schema.getType(type).getFields();

  // An error would tell the caller that something is hidden there.
  test('an object of a hidden type is dropped without an error', async () => {
    const { scrim, wrap } = both('Advisory');
    const query = '{ search(text: "Overflow") { __typename } }';
    expect(await scrim.send(query)).toEqual({ data: { search: [] } });
    expect(await wrap.send(query)).toMatchObject({ data: null, errors: [{ path: ['search', 0] }] });
  });

  // A field that stays could never be called, and the backend's error would name what is hidden.
  test('a hidden required argument takes its field along', async () => {
    const { scrim, wrap } = both('Period');
    expect(fieldsOf(scrim, 'Query')).not.toHaveProperty('invoices');
    expect((await wrap.send('{ invoices { id } }')).errors[0].message).toContain('Period');
  });

  test('a hidden required input field takes its type along', async () => {
    const { scrim, wrap } = both('OpenIssueInput.repositoryId');
    const query = 'mutation { openIssue(input: { title: "New" }) { issue { id } } }';
    expect(scrim.schema.getType('OpenIssueInput')).toBeUndefined();
    expect((await wrap.send(query)).errors[0].message).toContain('repositoryId');
  });

  // The backend would still apply the default, so the caller would use the hidden value.
  test('a default that names a hidden enum value takes its field along', () => {
    const { scrim, wrap } = both('Order.NEWEST');
    expect(fieldsOf(scrim, 'Repository')).not.toHaveProperty('issues');
    expect(fieldsOf(wrap, 'Repository')).toHaveProperty('issues');
  });

  // Every view must be a valid schema.
  test('an interface loses a field that one implementer loses', () => {
    const { scrim, wrap } = both('User.email');
    expect(Object.keys(fieldsOf(scrim, 'Actor'))).toEqual(['login']);
    expect(problemsOf(scrim)).toEqual([]);
    expect(problemsOf(wrap).join()).toContain('Actor.email');
  });

  // The value may be very large.
  test('the error for a bad variable does not quote its value', async () => {
    const { scrim, wrap } = both('IssueFilter.minSpamScore');
    const query = `query ($filter: IssueFilter) { ${ISSUES}(filter: $filter) { totalCount } } }`;
    const variables = { filter: { minSpamScore: 0.5 } };
    const cause = 'Field "minSpamScore" is not defined by type "IssueFilter".';
    expect(await scrim.send(query, variables)).toEqual({
      errors: [{ message: `Variable "$filter" got an invalid value: ${cause}` }],
    });
    expect(await wrap.send(query, variables)).toEqual({
      errors: [{ message: `Variable "$filter" got invalid value { minSpamScore: 0.5 }; ${cause}` }],
    });
  });

  // The backend's order could show where a type is missing.
  test('types are listed by name', async () => {
    const { scrim, wrap } = both();
    const query = '{ __schema { types { name } } }';
    const namesBy = async (side) => {
      const { data } = await side.send(query);
      const names = data.__schema.types.map(({ name }) => name);
      return names.filter((name) => SDL.includes(`type ${name} `));
    };
    const theirs = await namesBy(wrap);
    expect(await namesBy(scrim)).toEqual(theirs.toSorted());
    expect(theirs).not.toEqual(theirs.toSorted());
  });
});
