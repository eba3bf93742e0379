/** Families of costly requests on GitHub's schema. Each grows with `n`, up to a default limit. */
import { schema as github } from '@octokit/graphql-schema';
import { getIntrospectionQuery } from 'graphql';

export interface Operation {
  readonly query: string;
  /** As JSON text. */
  readonly variables?: string;
}

export interface Family {
  readonly name: string;
  /** About the greatest `n` that the default limits on bytes, tokens and fields allow. */
  readonly max: number;
  /** Each is one way to write the family's request. A list of operations is a batch. */
  readonly forms: readonly ((n: number) => Operation | Operation[])[];
  /** What the upstream answers. */
  readonly data?: object;
}

const many = (count: number, each: (at: number) => string, separator = ' '): string =>
  Array.from({ length: count }, (_, at) => each(at)).join(separator);
const list = (count: number, item: string): string => `[${`${item},`.repeat(count).slice(0, -1)}]`;
const nested = (depth: number, open: string, core: string, close: string): string =>
  open.repeat(depth) + core + close.repeat(depth);
const keys = (count: number): string => `{${many(count, (at) => `"${at.toString(36)}_":1`, ',')}}`;
const documents = (...texts: ((n: number) => string)[]): Family['forms'] =>
  texts.map((text) => (n) => ({ query: text(n) }));
const batchOf = (text: (n: number) => string) => (n: number) =>
  Array.from({ length: 10 }, (_, at) => ({ query: `${text(n)} #${at}` }));
const unused = (json: (n: number) => string): Family['forms'] => [
  (n) => ({ query: '{ viewer { login } }', variables: `{"v":${json(n)}}` }),
];

const NODE_TYPES = [...github.idl.matchAll(/^type (\w+) implements [^{]*\bNode\b/gm)].map(
  ([, name]) => name as string,
);
const EVERY_NODE = { nodes: NODE_TYPES.map((name) => ({ _scrim_type: name, id: '1' })) };
const FULL = getIntrospectionQuery();

const search = (literal: string): string =>
  `{ search(type: USER, first: 1, query: ${literal}) { userCount } }`;
const spreads = (n: number, type: string, body: (at: number) => string): [string, string] => [
  many(n, (at) => `...F${at}`),
  many(n, (at) => `fragment F${at} on ${type} { ${body(at)} }`),
];
function onViewer(n: number, body: (at: number) => string): string {
  const [uses, fragments] = spreads(n, 'User', body);
  return `{ viewer { ${uses} } } ${fragments}`;
}
const schemas = (n: number, body: string): string =>
  `{ ${many(n, (at) => `a${at}: __schema { ...S }`)} } fragment S on __Schema { ${body} }`;
const circles = (n: number): string =>
  `{ __type(name: "Node") { possibleTypes { interfaces { ${many(n, (at) => `a${at}: possibleTypes { name }`)} } } } }`;
const withIds = (json: string): Operation => ({
  query: 'query($ids: [ID!]!) { nodes(ids: $ids) { id } }',
  variables: `{"ids":${json}}`,
});
const withRules = (json: string): Operation => ({
  query:
    'mutation($r: [RepositoryRuleInput!]) { updateRepositoryRuleset(input: { repositoryRulesetId: 1, rules: $r }) { clientMutationId } }',
  variables: `{"r":${json}}`,
});
const withFiles = (json: string): Operation => ({
  query:
    'mutation($c: [CheckSuiteAutoTriggerPreference!]!) { updateCheckSuitePreferences(input: { repositoryId: 1, autoTriggerPreferences: $c }) { clientMutationId } }',
  variables: `{"c":${json}}`,
});

export const FAMILIES: readonly Family[] = [
  {
    name: 'Introspection under many aliases',
    max: 900,
    forms: documents(
      (n) => schemas(n, 'types { fields { name @skip(if: true) } }'),
      (n) => schemas(n, 'types { name @skip(if: true) }'),
      (n) => schemas(n, 'types { fields { description } }'),
      (n) => schemas(n, 'types { fields { args { defaultValue } } }'),
      (n) => `{ __schema { types { fields { ${many(n, (at) => `a${at}: name`)} } } } }`,
      (n) => `{ __schema { types { fields { ${'a'.repeat(10 * n)}: name } } } }`,
    ),
  },
  {
    name: 'Introspection in circles',
    max: 40,
    forms: documents(
      circles,
      (n) =>
        `{ __schema { types { ${nested(n, 'fields { type { ofType { ', 'name', '} } }')} } } }`,
      (n) =>
        `{ __schema { types { ${nested(n, 'possibleTypes { interfaces { ', 'name', '} }')} } } }`,
    ),
  },
  {
    name: 'A batch of introspections',
    max: 300,
    forms: [
      batchOf(() => FULL),
      batchOf((n) => schemas(n, 'types { fields { name @skip(if: true) } }')),
      batchOf(circles),
    ],
  },
  {
    name: 'A batch of large documents',
    max: 9900,
    forms: [
      batchOf((n) => `{ viewer { ${'login '.repeat(n)} nope } }`),
      batchOf((n) => `{ viewer { ${'login '.repeat(n)} } }`),
      batchOf((n) => `{ nodes(ids: [${'1 '.repeat(2 * n)}]) { nope } }`),
      batchOf((n) => `{ node(id: 1) { ${'id '.repeat(n / 5)} } }`),
    ],
  },
  {
    name: 'One field many times',
    max: 4900,
    forms: documents(
      (n) => `{ viewer { ${'login '.repeat(2 * n)} } }`,
      (n) => `{ ${'viewer { login } '.repeat(n)} }`,
      (n) => `{ viewer { ${'avatarUrl(size: 1) '.repeat(n * 0.8)} } }`,
      (n) => `query($s: Boolean! = true) { viewer { ${'id @skip(if: $s) '.repeat(n * 0.5)} } }`,
    ),
  },
  {
    name: 'Fields that conflict',
    max: 4000,
    forms: documents(
      (n) => `{ viewer { ${many(n, (at) => `avatarUrl(size: ${at})`)} } }`,
      (n) => `{ ${'viewer { login } '.repeat(n)} viewer { login: id } }`,
      (n) => `{ ${many(n, (at) => `viewer { a: ${at % 2 ? 'id' : 'login'} }`)} }`,
      (n) => onViewer(n / 4, (at) => (at === 0 ? 'id: login' : 'id')),
    ),
  },
  {
    name: 'Many fragments',
    max: 2400,
    forms: documents(
      (n) => onViewer(n, () => 'id'),
      (n) => onViewer(n / 2, () => '__typename id login status { id }'),
      (n) => onViewer(n / 2, (at) => `a${at}: id`),
      (n) => `{ viewer { ${'... on User { id } '.repeat(n * 1.6)} } }`,
    ),
  },
  {
    name: 'Many operations',
    max: 900,
    forms: documents((n) => {
      const [uses, fragments] = spreads(n, 'User', (at) => `a${at}: id`);
      const others = many(n, (at) => `query Q${at} { viewer { id ...All } }`);
      return `query Main { viewer { id } } ${others} fragment All on User { ${uses} } ${fragments}`;
    }),
  },
  {
    name: 'Many variables and literals',
    max: 24_000,
    forms: documents(
      (n) => `{ nodes(ids: [${'1 '.repeat(n)}]) { id } }`,
      (n) =>
        `query(${many(n / 9, (at) => `$v${at}: ID! = 1`)}) { nodes(ids: [${many(n / 9, (at) => `$v${at}`)}]) { id } }`,
      (n) => `query($v: ID! = 1) { nodes(ids: [${'$v '.repeat(n / 2)}]) { id } }`,
      (n) => search(`[${'{a: 1} '.repeat(n / 5)}]`),
    ),
  },
  {
    name: 'Unknown names',
    max: 9000,
    forms: documents(
      (n) => `{ viewer { ${many(n, (at) => `f${at}`)} } }`,
      (n) =>
        `{ node(id: 1) { ${many(21, (at) => `... on ${'RepositoryEnterpriseAuditEntryConnection'.repeat(2).slice(0, 10 + (n % 60))}${at} { id }`)} } }`,
      (n) => `mutation { ${many(n / 3, (at) => `updateEnterpriseMembersCanCreateSetting${at}`)} }`,
      (n) => `{ viewer { ${many(20, (at) => `${'x'.repeat(11 * n)}${at}`)} } }`,
    ),
  },
  {
    name: 'Long names',
    max: 1_900_000,
    forms: documents(
      (n) => `{ nodes(ids: 1) { ${'a'.repeat(n)}: id } }`,
      (n) => `query ${'Q'.repeat(n)} { nodes(ids: [${many(30, (at) => `$v${at}`)}]) { id } }`,
      (n) =>
        `{ ${many(300, (at) => `a${at}: viewer { id ...F }`)} } fragment F on User { ${`${'a'.repeat(n / 2)}: id `.repeat(2)} }`,
    ),
    data: EVERY_NODE,
  },
  {
    name: 'Comments and line breaks',
    max: 690_000,
    forms: documents(
      (n) => `${'#\n'.repeat(n)}{ viewer { id } }`,
      (n) => `${'\n'.repeat(n)}{ viewer { id } ?`,
      (n) => `#${many(n / 5, (at) => `_scrim${at || ''}_`, '')}\n{ viewer { id } }`,
      (n) => search(`"""${'a\n'.repeat(n)}"""`),
    ),
  },
  {
    name: 'Long strings and escapes',
    max: 690_000,
    forms: documents(
      (n) => search(`"${'\\n'.repeat(n)}"`),
      (n) => search(`"${'\u007f'.repeat(3 * n)}"`),
      (n) => search(`"${'a'.repeat(3 * n)}"`),
      (n) => nested(28, '{ relay ', search(`"${'a'.repeat(3 * n)}"`), '}'),
      (n) => `{ viewer { avatarUrl(size: "${'\\n'.repeat(n)}") } }`,
    ),
  },
  {
    name: 'An interface with hundreds of implementers',
    max: 990,
    forms: documents(
      (n) => `{ ${many(n, (at) => `a${at}: node(id: 1) { id }`)} }`,
      (n) => `{ node(id: 1) { ${many(n, (at) => `a${at}: id`)} } }`,
      (n) => `{ node(id: 1) { ${'id '.repeat(10 * n)} } }`,
      (n) =>
        `{ ${nested(
          28,
          'relay {',
          many(n, (at) => `a${at}: node(id: 1) { id }`),
          '}',
        )} }`,
      (n) => `{ node(id: 1) { ${'... on Sponsorable { __typename } '.repeat(4 * n)} } }`,
      (n) =>
        `{ ${many(n, (at) => `a${at}: node(id: 1) { ... on Starrable { stargazerCount } }`)} }`,
    ),
  },
  {
    name: 'A response with an object of each type',
    max: 990,
    forms: documents(
      (n) => `{ nodes(ids: 1) { ${many(n, (at) => `a${at}: id`)} } }`,
      (n) => `{ nodes(ids: 1) { ${'id '.repeat(10 * n)} } }`,
      (n) => `{ nodes(ids: 1) { ${'... on Node { id } '.repeat(4 * n)} } }`,
      (n) => `{ nodes(ids: 1) { ${'... on Starrable { id } '.repeat(4 * n)} } }`,
    ),
    data: EVERY_NODE,
  },
  {
    name: 'Large variables that fit',
    max: 1_000_000,
    forms: [
      (n) => withIds(list(n, '1')),
      (n) => withRules(list(n / 10, '{"type":"UPDATE"}')),
      (n) => withFiles(list(n / 14, '{"appId":1,"setting":true}')),
    ],
  },
  {
    name: 'Large variables that do not fit',
    max: 1_000_000,
    forms: [
      (n) => withIds(`[${'1,'.repeat(n)}{}]`),
      (n) => withIds(keys(n / 5)),
      (n) => withRules(keys(n / 5)),
      (n) => withRules(list(n / 1.5, '{}')),
      (n) => withRules(`{"type":"${'A'.repeat(2 * n)}"}`),
    ],
  },
  { name: 'JSON of empty objects', max: 690_000, forms: unused((n) => list(n, '{}')) },
  { name: 'JSON of `1.0`', max: 520_000, forms: unused((n) => list(n, '1.0')) },
  { name: 'JSON of distinct keys', max: 210_000, forms: unused(keys) },
  { name: 'JSON nested deeply', max: 1_000_000, forms: unused((n) => nested(n, '[', '', ']')) },
];
