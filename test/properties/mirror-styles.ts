/**
 * The ways in which generators repeat a table's columns. Each style writes one table's types, and
 * says by construction what each part stands for.
 *
 * A member is its SDL, or `{ text, of, use }`, where `of` lists the columns and relations that it
 * stands for. `use` is `filter` (also for sorts, groups and an aggregate's fields), `write` or
 * `lookup`. `over` marks a field that aggregates a table, and `lists` one that takes its filter, with
 * the `argument` and the `path` at which a preset can force the tenant, and the `sort` that its cursors could tell of.
 */

const capital = (word) => word[0].toUpperCase() + word.slice(1);
export const pascal = ({ words }) => words.map(capital).join('');
const camel = ({ words: [first, ...rest] }) => first + rest.map(capital).join('');
const snake = ({ words }) => words.join('_');
const upper = (part) => snake(part).toUpperCase();

const linked =
  (use) =>
  (text, ...of) => ({ text, of, use });
const [filter, write, lookup] = ['filter', 'write', 'lookup'].map(linked);

const numbers = ({ columns }) => columns.filter(({ type }) => type === 'Int');
const writable = ({ columns }) => columns.slice(1);
const required = ({ type, isRequired }) => (isRequired ? `${type}!` : type);
const SCALARS = ['Int', 'String', 'Topic'];

const hasura = {
  typeName: snake,
  fieldName: snake,
  shared: `enum order_by { asc desc }
    ${SCALARS.map((type) => `input ${type}_comparison_exp { _eq: ${type} _gt: ${type} _is_null: Boolean }`).join('\n')}`,
  define(table, { type, input, enumeration, query, mutation }) {
    const { name, columns, relations } = table;
    const many = relations.filter(({ isMany }) => isMany);
    const listing = (field, { name }, returned) => ({
      text: field,
      args: [
        `where: ${name}_bool_exp`,
        `order_by: [${name}_order_by!]`,
        `distinct_on: [${name}_select_column!]`,
        'limit: Int',
      ],
      returns: returned,
    });
    const list = (field, target) => ({
      ...listing(field, target, `[${target.name}!]!`),
      lists: { table: target, argument: 'where', path: 'tenant._eq' },
    });
    const aggregate = (field, target) => ({
      ...list(`${field}_aggregate`, target),
      returns: `${target.name}_aggregate!`,
      over: target,
    });
    type(name, [
      ...columns.map((it) => `${it.name}: ${it.type}`),
      ...relations.map((it) =>
        it.isMany ? list(it.name, it.target) : `${it.name}: ${it.target.name}`,
      ),
      ...many.map((it) => ({ ...aggregate(it.name, it.target), of: [it], use: 'filter' })),
    ]);
    input(`${name}_bool_exp`, [
      `_and: [${name}_bool_exp!]`,
      `_not: ${name}_bool_exp`,
      ...columns.map((it) => filter(`${it.name}: ${it.type}_comparison_exp`, it)),
      ...relations.map((it) => filter(`${it.name}: ${it.target.name}_bool_exp`, it)),
    ]);
    input(`${name}_order_by`, [
      ...columns.map((it) => filter(`${it.name}: order_by`, it)),
      ...relations.map((it) =>
        it.isMany
          ? filter(`${it.name}_aggregate: ${it.target.name}_aggregate_order_by`, it)
          : filter(`${it.name}: ${it.target.name}_order_by`, it),
      ),
    ]);
    input(`${name}_aggregate_order_by`, ['count: order_by', `max: ${name}_max_order_by`]);
    input(
      `${name}_max_order_by`,
      columns.map((it) => filter(`${it.name}: order_by`, it)),
    );
    enumeration(
      `${name}_select_column`,
      columns.map((it) => filter(it.name, it)),
    );
    type(`${name}_aggregate`, [`aggregate: ${name}_aggregate_fields`, `nodes: [${name}!]!`]);
    type(`${name}_aggregate_fields`, [
      `count(columns: [${name}_select_column!]): Int!`,
      `max: ${name}_max_fields`,
      `sum: ${name}_sum_fields`,
    ]);
    type(
      `${name}_max_fields`,
      columns.map((it) => filter(`${it.name}: ${it.type}`, it)),
    );
    type(
      `${name}_sum_fields`,
      numbers(table).map((it) => filter(`${it.name}: Int`, it)),
    );
    type(`${name}_mutation_response`, ['affected_rows: Int!', `returning: [${name}!]!`]);
    input(
      `${name}_set_input`,
      writable(table).map((it) => write(`${it.name}: ${it.type}`, it)),
    );
    input(
      `${name}_insert_input`,
      columns.map((it) => write(`${it.name}: ${it.type}`, it)),
    );
    query(list(name, table), aggregate(name, table));
    query({ text: `${name}_by_pk`, args: [lookup('id: Int!', columns[0])], returns: name });
    mutation(
      `update_${name}(where: ${name}_bool_exp!, _set: ${name}_set_input): ${name}_mutation_response`,
    );
    mutation(`insert_${name}_one(object: ${name}_insert_input!): ${name}`);
  },
};

const postgraphile = {
  typeName: pascal,
  fieldName: camel,
  shared: `type PageInfo { hasNextPage: Boolean! endCursor: String }
    ${SCALARS.map((type) => `input ${type}Filter { equalTo: ${type} greaterThan: ${type} }`).join('\n')}`,
  define(table, { type, input, enumeration, query, mutation }) {
    const { name, columns, relations } = table;
    const list = (field, target) => ({
      text: field,
      args: [
        'first: Int',
        `orderBy: [${target.name}sOrderBy!]`,
        `condition: ${target.name}Condition`,
        `filter: ${target.name}Filter`,
      ],
      returns: `${target.name}sConnection!`,
      lists: {
        table: target,
        argument: 'condition',
        path: 'tenant',
        sort: target.hasCursors && 'orderBy',
      },
    });
    type(name, [
      ...columns.map((it) => `${it.name}: ${it.type}`),
      ...relations.map((it) =>
        it.isMany ? list(it.name, it.target) : `${it.name}: ${it.target.name}`,
      ),
    ]);
    type(`${name}sConnection`, [
      `nodes: [${name}]!`,
      `edges: [${name}sEdge!]!`,
      'totalCount: Int!',
      ...(table.hasCursors ? ['pageInfo: PageInfo!'] : []),
      { text: `aggregates: ${name}Aggregates`, over: table },
      { text: `groupedAggregates(groupBy: [${name}GroupBy!]!): [${name}Aggregates!]`, over: table },
    ]);
    type(`${name}sEdge`, ['cursor: String', `node: ${name}`]);
    type(`${name}Aggregates`, [
      'keys: [String!]',
      `sum: ${name}SumAggregates`,
      `distinctCount: ${name}DistinctCountAggregates`,
    ]);
    type(
      `${name}SumAggregates`,
      numbers(table).map((it) => filter(`${it.name}: Int`, it)),
    );
    type(
      `${name}DistinctCountAggregates`,
      columns.map((it) => filter(`${it.name}: Int`, it)),
    );
    enumeration(
      `${name}GroupBy`,
      columns.map((it) => filter(upper(it), it)),
    );
    enumeration(`${name}sOrderBy`, [
      'NATURAL',
      ...columns.flatMap((it) => [filter(`${upper(it)}_ASC`, it), filter(`${upper(it)}_DESC`, it)]),
    ]);
    input(
      `${name}Condition`,
      columns.map((it) => filter(`${it.name}: ${it.type}`, it)),
    );
    input(`${name}Filter`, [
      `or: [${name}Filter!]`,
      ...columns.map((it) => filter(`${it.name}: ${it.type}Filter`, it)),
      ...relations.map((it) =>
        filter(`${it.name}: ${it.isMany ? 'ToMany' : ''}${it.target.name}Filter`, it),
      ),
    ]);
    input(`ToMany${name}Filter`, [`some: ${name}Filter`, `none: ${name}Filter`]);
    input(
      `${name}Patch`,
      writable(table).map((it) => write(`${it.name}: ${it.type}`, it)),
    );
    input(
      `${name}Input`,
      writable(table).map((it) => write(`${it.name}: ${required(it)}`, it)),
    );
    input(`Update${name}Input`, [
      'clientMutationId: String',
      lookup('id: Int!', columns[0]),
      `patch: ${name}Patch!`,
    ]);
    input(`Create${name}Input`, ['clientMutationId: String', `${camel(table)}: ${name}Input!`]);
    query(list(`all${name}s`, table));
    for (const it of columns.slice(0, 3).filter(({ type }) => type !== 'Topic')) {
      query({
        text: `${camel(table)}By${pascal(it)}`,
        args: [lookup(`${it.name}: ${it.type}!`, it)],
        returns: name,
      });
    }
    for (const verb of ['Update', 'Create']) {
      type(`${verb}${name}Payload`, ['clientMutationId: String', `${camel(table)}: ${name}`]);
      mutation(`${verb.toLowerCase()}${name}(input: ${verb}${name}Input!): ${verb}${name}Payload`);
    }
  },
};

const prisma = {
  typeName: pascal,
  fieldName: camel,
  shared: `enum SortOrder { asc desc }
    ${SCALARS.map((type) => `input ${type}Filter { equals: ${type} gt: ${type} } input ${type}FieldUpdateOperationsInput { set: ${type} }`).join('\n')}`,
  define(table, { type, input, enumeration, query, mutation }) {
    const { name, columns, relations } = table;
    const list = (field, target) => ({
      text: field,
      args: [
        `where: ${target.name}WhereInput`,
        `orderBy: [${target.name}OrderByInput!]`,
        `distinct: [${target.name}ScalarFieldEnum!]`,
        'take: Int',
      ],
      returns: `[${target.name}!]!`,
      lists: { table: target, argument: 'where', path: 'tenant.equals' },
    });
    type(name, [
      ...columns.map((it) => `${it.name}: ${it.type}`),
      ...relations.map((it) =>
        it.isMany ? list(it.name, it.target) : `${it.name}: ${it.target.name}`,
      ),
    ]);
    input(`${name}WhereInput`, [
      `AND: [${name}WhereInput!]`,
      `NOT: [${name}WhereInput!]`,
      ...columns.map((it) => filter(`${it.name}: ${it.type}Filter`, it)),
      ...relations.map((it) =>
        filter(`${it.name}: ${it.target.name}${it.isMany ? 'List' : ''}RelationFilter`, it),
      ),
    ]);
    input(`${name}RelationFilter`, [`is: ${name}WhereInput`, `isNot: ${name}WhereInput`]);
    input(`${name}ListRelationFilter`, [`some: ${name}WhereInput`, `every: ${name}WhereInput`]);
    input(`${name}OrderByInput`, [
      ...columns.map((it) => filter(`${it.name}: SortOrder`, it)),
      ...relations
        .filter(({ isMany }) => !isMany)
        .map((it) => filter(`${it.name}: ${it.target.name}OrderByInput`, it)),
    ]);
    enumeration(
      `${name}ScalarFieldEnum`,
      columns.map((it) => filter(it.name, it)),
    );
    type(`Aggregate${name}`, [`_max: ${name}MaxAggregate`, `_count: ${name}CountAggregate`]);
    type(
      `${name}MaxAggregate`,
      columns.map((it) => filter(`${it.name}: ${it.type}`, it)),
    );
    type(`${name}CountAggregate`, [
      '_all: Int!',
      ...columns.map((it) => filter(`${it.name}: Int!`, it)),
    ]);
    input(`${name}WhereUniqueInput`, [lookup('id: Int', columns[0])]);
    input(
      `${name}UpdateInput`,
      writable(table).map((it) => write(`${it.name}: ${it.type}FieldUpdateOperationsInput`, it)),
    );
    query(list(`${camel(table)}s`, table));
    query({ ...list(`aggregate${name}`, table), returns: `Aggregate${name}!`, over: table });
    mutation(
      `updateOne${name}(data: ${name}UpdateInput!, where: ${name}WhereUniqueInput!): ${name}`,
    );
  },
};

const plainFields = ({ columns, relations }) => [
  ...columns.map((it) => `${it.name}: ${it.type}`),
  ...relations.map(
    ({ name, target, isMany }) => `${name}: ${isMany ? `[${target.name}!]!` : target.name}`,
  ),
];

const openCrud = {
  typeName: pascal,
  fieldName: camel,
  shared: '',
  define(table, { type, input, enumeration, query, mutation }) {
    const { name, columns, relations } = table;
    const suffixes = { Int: ['', '_gte'], String: ['', '_not_starts_with'], Topic: ['_not'] };
    type(name, plainFields(table));
    input(`${name}WhereInput`, [
      `OR: [${name}WhereInput!]`,
      ...columns.flatMap((it) =>
        suffixes[it.type].map((suffix) => filter(`${it.name}${suffix}: ${it.type}`, it)),
      ),
      ...relations.map((it) =>
        filter(`${it.name}${it.isMany ? '_some' : ''}: ${it.target.name}WhereInput`, it),
      ),
    ]);
    enumeration(
      `${name}OrderByInput`,
      columns.map((it) => filter(`${it.name}_DESC`, it)),
    );
    input(
      `${name}CreateInput`,
      writable(table).map((it) => write(`${it.name}: ${required(it)}`, it)),
    );
    query({
      text: `${camel(table)}s`,
      args: [`where: ${name}WhereInput`, `orderBy: ${name}OrderByInput`, 'skip: Int'],
      returns: `[${name}]!`,
      lists: { table, argument: 'where', path: 'tenant' },
    });
    mutation(`create${name}(data: ${name}CreateInput!): ${name}!`);
  },
};

const django = {
  typeName: (table) => `${pascal(table)}Node`,
  fieldName: camel,
  shared: '',
  define(table, { type, query, mutation }) {
    const { name, columns, relations } = table;
    const suffixes = { Int: ['', '_Gt'], String: ['', '_Icontains'], Topic: [''] };
    const through = (relation) =>
      relation.target.columns
        .slice(2, 4)
        .map((it) =>
          filter(
            `${relation.name}_${pascal(it)}${suffixes[it.type].at(-1)}: ${it.type}`,
            relation,
            it,
          ),
        );
    type(name, plainFields(table));
    type(`${name}Connection`, [`edges: [${name}Edge]!`]);
    type(`${name}Edge`, ['cursor: String!', `node: ${name}`]);
    type(`Update${pascal(table)}`, ['ok: Boolean', `${camel(table)}: ${name}`]);
    query({
      text: `all${pascal(table)}s`,
      args: [
        'first: Int',
        'offset: Int',
        ...columns.flatMap((it) =>
          suffixes[it.type].map((suffix) => filter(`${it.name}${suffix}: ${it.type}`, it)),
        ),
        ...relations.flatMap(through),
      ],
      returns: `${name}Connection`,
    });
    mutation({
      text: `update${pascal(table)}`,
      args: [
        lookup('id: Int!', columns[0]),
        ...writable(table).map((it) => write(`${it.name}: ${it.type}`, it)),
      ],
      returns: `Update${pascal(table)}`,
    });
  },
};

const vendure = {
  typeName: pascal,
  fieldName: camel,
  shared: `enum SortOrder { ASC DESC } enum LogicalOperator { AND OR }
    ${SCALARS.map((type) => `input ${type}Operators { eq: ${type} in: [${type}!] }`).join('\n')}`,
  define(table, { type, input, query, mutation }) {
    const { name, columns } = table;
    type(name, plainFields(table));
    type(`${name}List`, [`items: [${name}!]!`, 'totalItems: Int!']);
    input(`${name}ListOptions`, [
      'take: Int',
      `sort: ${name}SortParameter`,
      `filter: ${name}FilterParameter`,
      'filterOperator: LogicalOperator',
    ]);
    input(
      `${name}SortParameter`,
      columns.map((it) => filter(`${it.name}: SortOrder`, it)),
    );
    input(`${name}FilterParameter`, [
      `_or: [${name}FilterParameter!]`,
      ...columns.map((it) => filter(`${it.name}: ${it.type}Operators`, it)),
    ]);
    input(`Update${name}Input`, [
      lookup('id: Int!', columns[0]),
      ...writable(table).map((it) => write(`${it.name}: ${it.type}`, it)),
    ]);
    query({
      text: `${camel(table)}s`,
      args: [`options: ${name}ListOptions`],
      returns: `${name}List!`,
      lists: { table, argument: 'options', path: 'filter.tenant.eq' },
    });
    mutation(`update${name}(input: Update${name}Input!): ${name}!`);
  },
};

/** As people write by hand: a sort with a direction and a default, and bounds as prefixes. */
const handwritten = {
  typeName: pascal,
  fieldName: camel,
  shared: 'enum Direction { ASC DESC }',
  define(table, { type, input, enumeration, query }) {
    const { name, columns } = table;
    type(name, plainFields(table));
    enumeration(
      `${name}SortField`,
      columns.map((it) => filter(upper(it), it)),
    );
    input(`${name}Sorting`, ['direction: Direction', `field: ${name}SortField!`]);
    input(`${name}Search`, [
      ...columns.map((it) => filter(`${it.name}: ${it.type}`, it)),
      ...numbers(table).map((it) => filter(`min${pascal(it)}: Int`, it)),
    ]);
    query({
      text: `${camel(table)}s`,
      args: [`filter: ${name}Search`, `sortBy: ${name}Sorting`, 'limit: Int'],
      returns: `[${name}!]!`,
      lists: { table, argument: 'filter', path: 'tenant' },
    });
    query(`top${name}s(sortBy: ${name}SortField = ${upper(columns.at(-1))}): [${name}!]!`);
  },
};

export const STYLES = { hasura, postgraphile, prisma, openCrud, django, vendure, handwritten };
