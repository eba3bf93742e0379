import { describe, expect, test } from 'vitest';
import { allowing, lostTo } from './mirrors-harness.ts';
import {
  GRAPHENE,
  HASURA,
  HOT_CHOCOLATE,
  OPEN_CRUD,
  POSTGRAPHILE,
  PRISMA,
  SALEOR,
  SPRING,
  STRAPI,
  VENDURE,
} from './mirrors-schemas.ts';

/** Each row has a field, and all else that leaves the view with it. */
const SHAPES = {
  HASURA: [
    [
      'staff.salary',
      `staff_bool_exp.salary staff_order_by.salary staff_select_column.salary staff_update_column.salary
      staff_constraint.staff_salary_team_id_key staff_max_fields.salary staff_max_order_by.salary staff_insert_input.salary
      staff_set_input.salary staff_inc_input.salary staff_stream_cursor_value_input.salary`,
    ],
    [
      'staff.salary_band',
      `staff_bool_exp.salary_band staff_select_column.salary_band staff_update_column.salary_band
      staff_constraint.staff_salary_band_key staff_max_fields.salary_band staff_inc_input.salary_band`,
    ],
    ['teams.salary', 'teams_bool_exp.salary'],
    ['staff.limit', 'staff_bool_exp.limit staff_select_column.limit staff_set_input.limit'],
    [
      'staff.data',
      `staff_bool_exp.data jsonb_comparison_exp staff_select_column.data staff_insert_input.data
      staff_append_input mutation_root.update_staff_by_pk(_append:) jsonb`,
    ],
    [
      'staff.team_id',
      'staff_bool_exp.team_id staff_select_column.team_id staff_insert_input.team_id staff_constraint.staff_salary_team_id_key',
    ],
    ['staff.team', 'staff_bool_exp.team staff_order_by.team'],
    [
      'teams.members',
      `teams.members_aggregate teams_bool_exp.members teams_bool_exp.members_aggregate
      teams_order_by.members_aggregate teams_insert_input.members staff_arr_rel_insert_input staff_aggregate_bool_exp
      staff_aggregate_bool_exp_count staff_aggregate_order_by staff_max_order_by`,
    ],
    [
      'staff.id',
      `query_root.staff_by_pk mutation_root.update_staff_by_pk staff_pk_columns_input staff_set_input staff_inc_input
      staff_append_input staff_bool_exp.id staff_order_by.id staff_select_column.id staff_max_fields.id staff_max_order_by.id
      staff_insert_input.id staff_stream_cursor_value_input.id`,
    ],
  ],
  POSTGRAPHILE: [
    [
      'Person.born',
      `PeopleOrderBy.BORN_ASC PeopleGroupBy.BORN PeopleGroupBy.BORN_TRUNCATED_TO_DAY PeopleHavingMinInput.born
      PersonCondition.born PersonFilter.born PersonPatch.born PersonDistinctCountAggregates.born`,
    ],
    ['Person.first', 'PeopleOrderBy.FIRST_DESC PersonCondition.first'],
    [
      'Person.email',
      'Query.personByEmail Mutation.updatePersonByEmail UpdatePersonByEmailInput PeopleGroupBy.EMAIL PersonPatch.email',
    ],
    ['Person.note', 'PersonPatch.note'],
    [
      'Bill.amount',
      `PeopleOrderBy.BILLS_BY_PAYER_ID_SUM_AMOUNT_DESC BillCondition.amount BillFilter.amount
      BillSumAggregateFilter.amount BillSumAggregates.amount BillInput.amount`,
    ],
    [
      'Person.billsByPayerId',
      `PeopleOrderBy.BILLS_BY_PAYER_ID_COUNT_ASC PeopleOrderBy.BILLS_BY_PAYER_ID_SUM_AMOUNT_DESC
      PersonFilter.billsByPayerId PersonFilter.billsByPayerIdExist PersonToManyBillFilter BillFilter BillAggregatesFilter
      BillSumAggregateFilter`,
    ],
    ['CreateBillPayload.bill', ''],
    ['CreateBillPayload.clientMutationId', ''],
    ['PeopleConnection.totalCount', ''],
  ],
  PRISMA: [
    [
      'User.age',
      `UserWhereInput.age UserOrderByWithRelationInput.age UserScalarFieldEnum.age UserCountAggregate.age
      UserAvgAggregate.age UserGroupBy.age UserScalarWhereWithAggregatesInput.age UserUpdateManyMutationInput.age
      IntFieldUpdateOperationsInput UserCreateWithoutPostsInput.age UserWhereUniqueInput.email_age UserEmailAgeCompoundUniqueInput`,
    ],
    ['User.data', 'UserWhereInput.data UserUpdateManyMutationInput.data'],
    [
      'User.posts',
      `User._count UserCount UserWhereInput.posts PostListRelationFilter UserOrderByWithRelationInput.posts
      PostOrderByRelationAggregateInput`,
    ],
    [
      'Post.author',
      `PostWhereInput.author UserRelationFilter PostCreateInput.author UserCreateNestedOneWithoutPostsInput
      UserCreateWithoutPostsInput`,
    ],
    ['Post.title', 'PostWhereInput.title PostCreateInput.title'],
  ],
  OPEN_CRUD: [
    [
      'Author.name',
      `AuthorOrderByInput.name_ASC AuthorOrderByInput.name_DESC AuthorWhereInput.name AuthorWhereInput.name_in
      AuthorWhereInput.name_not_starts_with AuthorUpdateInput.name`,
    ],
    [
      'Author.name_in_print',
      'AuthorOrderByInput.name_in_print_ASC AuthorWhereInput.name_in_print_contains AuthorUpdateInput.name_in_print',
    ],
    ['Book.name', 'BookWhereInput.name_contains'],
    [
      'Author.books',
      'Author.booksCount AuthorWhereInput.books_some AuthorWhereInput.books_every Book BookWhereInput',
    ],
  ],
  STRAPI: [
    ['Article.fee', 'ArticleFiltersInput.fee ArticleInput.fee'],
    ['Article.page', 'ArticleFiltersInput.page'],
    ['Writer.title', 'WriterFiltersInput.title'],
    [
      'Article.writer',
      'ArticleFiltersInput.writer ArticleInput.writer WriterFiltersInput WriterEntityResponse WriterEntity Writer',
    ],
    ['ArticleEntity.id', 'ArticleFiltersInput.id Mutation ArticleInput ArticleEntityResponse'],
  ],
  VENDURE: [
    [
      'Product.slug',
      'ProductSortParameter.slug ProductFilterParameter.slug UpdateProductInput.slug',
    ],
    ['Product.take', 'ProductFilterParameter.take'],
    [
      'ProductCustomFields.cost',
      'ProductSortParameter.cost ProductFilterParameter.cost UpdateProductCustomFieldsInput.cost',
    ],
    ['SlugTaken.slug', ''],
  ],
  GRAPHENE: [
    [
      'BookNode.cost',
      'Query.allBooks(cost:) Query.allBooks(cost_Gt:) Query.allBooks(cost_Isnull:) Mutation.createBook(cost:)',
    ],
    ['AuthorNode.name', 'Query.allBooks(author_Name_Icontains:)'],
    ['BookNode.author', 'Query.allBooks(author_Name_Icontains:) AuthorNode'],
    ['BookNode.offset', ''],
  ],
  HOT_CHOCOLATE: [
    ['Track.price', 'TrackFilterInput.price TrackSortInput.price'],
    ['Track.order', 'TrackFilterInput.order TrackSortInput.order'],
    ['Tag.secret', 'TagFilterInput.secret'],
  ],
  SALEOR: [
    ['User.email', 'UserSortField.EMAIL CustomerFilterInput.emails CustomerInput.email'],
    ['User.firstName', 'UserSortField.FIRST_NAME CustomerInput.firstName'],
    ['Address.firstName', 'AddressInput.firstName'],
    ['User.updatedAt', 'UserSortField.LAST_MODIFIED_AT CustomerFilterInput.updatedAt'],
    ['User.orders', 'UserSortField.ORDER_COUNT CustomerFilterInput.numberOfOrders Order'],
    ['User.seoTitle', 'SeoInput.title'],
    ['User.title', ''],
    ['AccountError.email', ''],
  ],
  SPRING: [
    ['Account.balance', 'Query.accounts(balance:) AccountProbe.balance'],
    ['Owner.name', 'OwnerInput.name'],
  ],
};

const SCHEMAS = {
  GRAPHENE,
  HASURA,
  HOT_CHOCOLATE,
  OPEN_CRUD,
  POSTGRAPHILE,
  PRISMA,
  SALEOR,
  SPRING,
  STRAPI,
  VENDURE,
};

const split = (text) => text.split(/\s+/).filter(Boolean).sort();
const lostWith = (sdl, hidden) =>
  lostTo(sdl, allowing({ restrict: { [hidden]: 'admin' } })).filter((each) => each !== hidden);

describe.each(Object.entries(SHAPES))('%s', (name, rows) => {
  test.each(rows)('%s takes its mirrors along, and nothing else', (field, expected) => {
    expect(lostWith(SCHEMAS[name], field)).toEqual(split(expected));
  });
});

const SHARED = `type Query { users(filter: NameFilter): [User] pets(filter: NameFilter): [Pet] }
  type User { id: ID name: String } type Pet { id: ID name: String } input NameFilter { id: ID name: String }`;

const ABSTRACT = `type Query { node(id: ID!): Node search(where: SearchFilter): [Hit] named(name: String): [Named] }
  interface Node { id: ID! } interface Named { name: String kind: String } union Hit = Book | Film
  type Book implements Node & Named { id: ID! name: String kind: String isbn: String }
  type Film implements Node & Named { id: ID! name: String kind: String minutes: Int }
  input SearchFilter { isbn: String minutes_gt: Int text: String }`;

const PAYLOADS = `type Query { user: User firm: Firm }
  type Mutation {
    register(input: RegisterInput!): RegisterPayload
    renameFirm(id: ID!, name: String): RegisterPayload
    setUserNick(userId: ID!, nick: String): Boolean
    logIn(nick: String!, password: String!): RegisterPayload
    sendMail(name: String, nick: String): Boolean
  }
  type RegisterPayload { token: String user: User firm: Firm }
  type User { id: ID name: String nick: String } type Firm { id: ID name: String vat: String }
  input RegisterInput { nick: String vat: String token: String }`;

test.each([
  ['a shared input goes with the first of its fields', SHARED, 'User.name', 'NameFilter.name'],
  ['a shared input goes with the second of its fields', SHARED, 'Pet.name', 'NameFilter.name'],
  [
    "a union's filter goes with a member's field",
    ABSTRACT,
    'Film.minutes',
    'SearchFilter.minutes_gt',
  ],
  [
    "an interface's filter goes with an implementer's field",
    ABSTRACT,
    'Book.name',
    'Named.name Query.named(name:)',
  ],
  [
    'a lookup stays for the types that are left, and a filter goes',
    ABSTRACT,
    'Film',
    'Query.named(name:) SearchFilter.minutes_gt',
  ],
  [
    'a mutation that names no type changes each in its payload',
    PAYLOADS,
    'Firm.vat',
    'RegisterInput.vat',
  ],
  [
    'a mutation that names a type changes that one',
    PAYLOADS,
    'Firm.name',
    'Mutation.renameFirm(name:)',
  ],
  ['a mutation that names a type changes no other', PAYLOADS, 'User.name', ''],
  [
    'a sign-in, and a mutation of no type, change nothing',
    PAYLOADS,
    'User.nick',
    'RegisterInput.nick Mutation.setUserNick(nick:)',
  ],
  ["a payload's own field has no mirror", PAYLOADS, 'RegisterPayload.token', ''],
  [
    'a key stands for its relation where no field has its name',
    'type Query { posts(authorId: ID): [Post] user: User } type Post { id: ID author: User } type User { id: ID }',
    'Post.author',
    'Query.posts(authorId:)',
  ],
  [
    'a longer name that is no field is no mirror',
    'type Query { users(salaryBand: Int, minSalary: Int): [User] } type User { id: ID salary: Int }',
    'User.salary',
    'Query.users(minSalary:)',
  ],
  [
    'a default that names a hidden mirror takes its field',
    'type Query { me: User users(sort: UserSort = PAY): [User] } type User { id: ID pay: Int } enum UserSort { ID PAY }',
    'User.pay',
    'Query.users UserSort',
  ],
  [
    "an edge's own field has mirrors",
    `type Query { members(role: String): MemberConnection } type MemberConnection { edges: [MemberEdge] }
     type MemberEdge { node: User role: String } type User { id: ID }`,
    'MemberEdge.role',
    'Query.members(role:)',
  ],
  [
    'an object that looks like a wrapper keeps its mirrors',
    'type Query { carts(total_gt: Int): [Cart] } type Cart { total: Int items: [Item] } type Item { id: ID }',
    'Cart.total',
    'Query.carts(total_gt:)',
  ],
  [
    "a direction is no field's mirror",
    'type Query { items(order: Direction): [Item] } enum Direction { ASC DESC } type Item { id: ID desc: String }',
    'Item.desc',
    '',
  ],
  [
    'a filter through a relation that no field shows goes with its type',
    `type Query { users(where: UserWhereInput): [User] posts: [Post] } type User { id: ID } type Post { id: ID }
     input UserWhereInput { id: ID written: PostWhereInput } input PostWhereInput { not: PostWhereInput id: ID }`,
    'Post',
    'Query.posts UserWhereInput.written PostWhereInput',
  ],
  [
    'a type that is emptied takes the filters of the relations to it',
    'type Query { posts(hasAuthor: Boolean): [Post] } type Post { id: ID author: User } type User { name: String }',
    'User.name',
    'User Post.author Query.posts(hasAuthor:)',
  ],
  [
    'a table that joins two others is no wrapper',
    `type Query { entries(where: entry_filter): [entry] lists: [list] } input entry_filter { note: String list_id: ID }
     type entry { list_id: ID note: String list: list } type list { id: ID note: String }`,
    'list.note',
    '',
  ],
  [
    'a table with the name of a wrapper keeps its mirrors',
    `type Query { results(token: String): [TestResult] } type TestResult { grade: Int token: String items: [Item] }
     type Item { id: ID }`,
    'TestResult.token',
    'Query.results(token:)',
  ],
  [
    'a table of errors has mirrors',
    `type Query { log: [ImportError] } type Mutation { add(line: Int): AddPayload }
     type AddPayload { added: ImportError } type ImportError { id: ID line: Int }`,
    'ImportError.line',
    'Mutation.add(line:)',
  ],
  [
    'a field with the name of an operator has mirrors',
    'type Query { docs(where: DocFilter): [Doc] } type Doc { id: ID _key: ID } input DocFilter { id: ID _key: ID }',
    'Doc._key',
    'DocFilter._key',
  ],
  [
    'a count stands for no field, and outlives them all',
    'type Query { userCount: Int users: [User] } type User { id: ID }',
    'User.id',
    'Query.users User',
  ],
  [
    'a mutation in a namespace has mirrors',
    `type Query { me: User } type Mutation { users: UserMutations } type UserMutations { save(name: String, pay: Int): User }
     type User { id: ID name: String pay: Int }`,
    'User.pay',
    'UserMutations.save(pay:)',
  ],
])('%s', (_name, sdl, hidden, expected) => {
  expect(lostWith(sdl, hidden)).toEqual(split(expected));
});
