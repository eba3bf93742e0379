/** Small schemas in the shapes that generators and frameworks give. */

export const HASURA = `
  schema { query: query_root mutation: mutation_root subscription: subscription_root }
  type query_root {
    staff(where: staff_bool_exp, order_by: [staff_order_by!], distinct_on: [staff_select_column!], limit: Int): [staff!]!
    staff_aggregate(where: staff_bool_exp): staff_aggregate!
    staff_by_pk(id: Int!): staff
    teams(where: teams_bool_exp, order_by: [teams_order_by!], limit: Int): [teams!]!
  }
  type mutation_root {
    insert_staff(objects: [staff_insert_input!]!, on_conflict: staff_on_conflict): staff_mutation_response
    update_staff_by_pk(pk_columns: staff_pk_columns_input!, _set: staff_set_input, _inc: staff_inc_input, _append: staff_append_input): staff
    insert_teams_one(object: teams_insert_input!): teams
  }
  type subscription_root { staff_stream(batch_size: Int!, cursor: [staff_stream_cursor_input]!): [staff!]! }
  type staff { id: Int! salary: Int salary_band: Int limit: Int data: jsonb team_id: Int team: teams }
  type teams {
    id: Int! salary: Int
    members(where: staff_bool_exp, limit: Int): [staff!]!
    members_aggregate(where: staff_bool_exp): staff_aggregate!
  }
  type staff_mutation_response { affected_rows: Int! returning: [staff!]! }
  type staff_aggregate { aggregate: staff_aggregate_fields nodes: [staff!]! }
  type staff_aggregate_fields { count(columns: [staff_select_column!], distinct: Boolean): Int! max: staff_max_fields }
  type staff_max_fields { id: Int salary: Int salary_band: Int }
  scalar jsonb
  enum order_by { asc desc }
  enum staff_select_column { id salary salary_band limit data team_id }
  enum staff_update_column { salary salary_band }
  enum staff_constraint { staff_pkey staff_salary_team_id_key staff_salary_band_key }
  input Int_comparison_exp { _eq: Int _gt: Int }
  input jsonb_comparison_exp { _contains: jsonb }
  input staff_bool_exp {
    _and: [staff_bool_exp!] _or: [staff_bool_exp!] _not: staff_bool_exp
    id: Int_comparison_exp salary: Int_comparison_exp salary_band: Int_comparison_exp limit: Int_comparison_exp
    data: jsonb_comparison_exp team_id: Int_comparison_exp team: teams_bool_exp
  }
  input teams_bool_exp {
    _not: teams_bool_exp id: Int_comparison_exp salary: Int_comparison_exp
    members: staff_bool_exp members_aggregate: staff_aggregate_bool_exp
  }
  input staff_aggregate_bool_exp { count: staff_aggregate_bool_exp_count }
  input staff_aggregate_bool_exp_count { arguments: [staff_select_column!] filter: staff_bool_exp predicate: Int_comparison_exp! }
  input staff_order_by { id: order_by salary: order_by team: teams_order_by }
  input teams_order_by { id: order_by members_aggregate: staff_aggregate_order_by }
  input staff_aggregate_order_by { count: order_by max: staff_max_order_by }
  input staff_max_order_by { id: order_by salary: order_by }
  input staff_insert_input { id: Int salary: Int data: jsonb team_id: Int }
  input teams_insert_input { id: Int members: staff_arr_rel_insert_input }
  input staff_arr_rel_insert_input { data: [staff_insert_input!]! on_conflict: staff_on_conflict }
  input staff_on_conflict { constraint: staff_constraint! update_columns: [staff_update_column!]! = [] where: staff_bool_exp }
  input staff_pk_columns_input { id: Int! }
  input staff_set_input { salary: Int limit: Int }
  input staff_inc_input { salary: Int salary_band: Int }
  input staff_append_input { data: jsonb }
  input staff_stream_cursor_input { initial_value: staff_stream_cursor_value_input! }
  input staff_stream_cursor_value_input { id: Int salary: Int }
`;

export const POSTGRAPHILE = `
  type Query {
    allPeople(first: Int, orderBy: [PeopleOrderBy!] = [PRIMARY_KEY_ASC], condition: PersonCondition, filter: PersonFilter): PeopleConnection
    allBills(condition: BillCondition): BillsConnection
    personById(id: Int!): Person
    personByEmail(email: String!): Person
  }
  type Mutation {
    updatePersonById(input: UpdatePersonByIdInput!): UpdatePersonPayload
    updatePersonByEmail(input: UpdatePersonByEmailInput!): UpdatePersonPayload
    createBill(input: CreateBillInput!): CreateBillPayload
  }
  type Person { id: Int! email: String born: String first: String note: String billsByPayerId(condition: BillCondition): BillsConnection }
  type Bill { id: Int! payerId: Int! amount: Int note: String personByPayerId: Person }
  type PeopleConnection {
    nodes: [Person]! edges: [PeopleEdge!]! totalCount: Int!
    groupedAggregates(groupBy: [PeopleGroupBy!]!, having: PeopleHavingInput): [PersonAggregates!]
  }
  type PeopleEdge { cursor: String node: Person }
  type BillsConnection { nodes: [Bill]! totalCount: Int! aggregates: BillAggregates }
  type PersonAggregates { keys: [String!] distinctCount: PersonDistinctCountAggregates }
  type PersonDistinctCountAggregates { id: Int born: Int }
  type BillAggregates { keys: [String!] sum: BillSumAggregates }
  type BillSumAggregates { id: Int amount: Int }
  type UpdatePersonPayload { clientMutationId: String person: Person query: Query }
  type CreateBillPayload { clientMutationId: String bill: Bill personByPayerId: Person query: Query }
  enum PeopleOrderBy {
    NATURAL PRIMARY_KEY_ASC BORN_ASC FIRST_DESC BILLS_BY_PAYER_ID_COUNT_ASC BILLS_BY_PAYER_ID_SUM_AMOUNT_DESC
  }
  enum PeopleGroupBy { EMAIL BORN BORN_TRUNCATED_TO_DAY }
  input StringFilter { equalTo: String }
  input PeopleHavingInput { AND: [PeopleHavingInput!] min: PeopleHavingMinInput }
  input PeopleHavingMinInput { id: StringFilter born: StringFilter }
  input PersonCondition { id: Int born: String first: String }
  input BillCondition { payerId: Int amount: Int }
  input PersonFilter { not: PersonFilter born: StringFilter billsByPayerId: PersonToManyBillFilter billsByPayerIdExist: Boolean }
  input PersonToManyBillFilter { some: BillFilter aggregates: BillAggregatesFilter }
  input BillFilter { id: StringFilter amount: StringFilter }
  input BillAggregatesFilter { filter: BillFilter sum: BillSumAggregateFilter }
  input BillSumAggregateFilter { id: StringFilter amount: StringFilter }
  input PersonPatch { email: String born: String note: String }
  input UpdatePersonByIdInput { clientMutationId: String personPatch: PersonPatch! id: Int! }
  input UpdatePersonByEmailInput { clientMutationId: String personPatch: PersonPatch! email: String! }
  input CreateBillInput { clientMutationId: String bill: BillInput! }
  input BillInput { payerId: Int! amount: Int note: String }
`;

export const PRISMA = `
  type Query {
    users(where: UserWhereInput, orderBy: [UserOrderByWithRelationInput!], cursor: UserWhereUniqueInput, distinct: [UserScalarFieldEnum!], take: Int): [User!]!
    user(where: UserWhereUniqueInput!): User
    aggregateUser(where: UserWhereInput): AggregateUser!
    groupByUser(by: [UserScalarFieldEnum!]!, having: UserScalarWhereWithAggregatesInput): [UserGroupBy!]!
    posts(where: PostWhereInput): [Post!]!
  }
  type Mutation {
    createOnePost(data: PostCreateInput!): Post!
    updateManyUser(data: UserUpdateManyMutationInput!, where: UserWhereInput): AffectedRowsOutput!
  }
  type User { id: Int! email: String age: Int data: String posts(where: PostWhereInput): [Post!]! _count: UserCount }
  type Post { id: Int! title: String author: User }
  type UserCount { posts: Int! }
  type AffectedRowsOutput { count: Int! }
  type AggregateUser { _count: UserCountAggregate _avg: UserAvgAggregate }
  type UserCountAggregate { _all: Int! age: Int! }
  type UserAvgAggregate { id: Float age: Float }
  type UserGroupBy { id: Int! age: Int _avg: UserAvgAggregate }
  enum SortOrder { asc desc }
  enum UserScalarFieldEnum { id email age }
  input IntFilter { equals: Int }
  input StringFilter { equals: String }
  input IntFieldUpdateOperationsInput { set: Int increment: Int }
  input UserWhereInput { AND: [UserWhereInput!] id: IntFilter age: IntFilter data: StringFilter posts: PostListRelationFilter }
  input PostListRelationFilter { every: PostWhereInput some: PostWhereInput none: PostWhereInput }
  input PostWhereInput { id: IntFilter title: StringFilter author: UserRelationFilter }
  input UserRelationFilter { is: UserWhereInput isNot: UserWhereInput }
  input UserWhereUniqueInput { id: Int email: String email_age: UserEmailAgeCompoundUniqueInput }
  input UserEmailAgeCompoundUniqueInput { email: String! age: Int! }
  input UserOrderByWithRelationInput { id: SortOrder age: SortOrder posts: PostOrderByRelationAggregateInput }
  input PostOrderByRelationAggregateInput { _count: SortOrder }
  input UserScalarWhereWithAggregatesInput { id: IntFilter age: IntFilter }
  input UserUpdateManyMutationInput { age: IntFieldUpdateOperationsInput data: String }
  input PostCreateInput { title: String author: UserCreateNestedOneWithoutPostsInput }
  input UserCreateNestedOneWithoutPostsInput { create: UserCreateWithoutPostsInput connect: UserWhereUniqueInput }
  input UserCreateWithoutPostsInput { email: String age: Int }
`;

export const OPEN_CRUD = `
  type Query {
    authors(where: AuthorWhereInput, orderBy: AuthorOrderByInput, first: Int): [Author!]!
    authorsCount(where: AuthorWhereInput): Int
  }
  type Mutation { updateAuthors(data: [AuthorUpdateArgs!]!): [Author] }
  type Author { id: ID! name: String name_in_print: String books(where: BookWhereInput): [Book!] booksCount(where: BookWhereInput): Int }
  type Book { id: ID! name: String }
  enum AuthorOrderByInput { id_ASC name_ASC name_DESC name_in_print_ASC }
  input AuthorWhereInput {
    OR: [AuthorWhereInput!] id: ID name: String name_in: [String!] name_not_starts_with: String
    name_in_print_contains: String books_some: BookWhereInput books_every: BookWhereInput
  }
  input BookWhereInput { id: ID name_contains: String }
  input AuthorUpdateArgs { where: AuthorWhereUniqueInput! data: AuthorUpdateInput! }
  input AuthorWhereUniqueInput { id: ID }
  input AuthorUpdateInput { name: String name_in_print: String }
`;

export const STRAPI = `
  type Query { articles(filters: ArticleFiltersInput, pagination: PaginationArg, sort: [String]): ArticleEntityResponseCollection }
  type Mutation { updateArticle(id: ID!, data: ArticleInput!): ArticleEntityResponse }
  type ArticleEntityResponseCollection { data: [ArticleEntity!]! meta: ResponseCollectionMeta! }
  type ResponseCollectionMeta { total: Int }
  type ArticleEntityResponse { data: ArticleEntity }
  type ArticleEntity { id: ID attributes: Article }
  type Article { title: String fee: Int page: Int writer: WriterEntityResponse }
  type WriterEntityResponse { data: WriterEntity }
  type WriterEntity { id: ID attributes: Writer }
  type Writer { title: String phone: String }
  input PaginationArg { page: Int pageSize: Int }
  input TextFilterInput { eq: String and: [String] not: TextFilterInput }
  input ArticleFiltersInput { id: TextFilterInput title: TextFilterInput fee: TextFilterInput page: TextFilterInput writer: WriterFiltersInput not: ArticleFiltersInput }
  input WriterFiltersInput { title: TextFilterInput phone: TextFilterInput }
  input ArticleInput { title: String fee: Int writer: ID }
`;

export const VENDURE = `
  type Query { products(options: ProductListOptions): ProductList! }
  type Mutation { updateProduct(input: UpdateProductInput!): UpdateProductResult! }
  interface PaginatedList { totalItems: Int! }
  interface ErrorResult { message: String! }
  type ProductList implements PaginatedList { items: [Product!]! totalItems: Int! }
  type Product { id: ID! slug: String take: Int customFields: ProductCustomFields }
  type ProductCustomFields { cost: Int color: String }
  type SlugTaken implements ErrorResult { message: String! slug: String }
  union UpdateProductResult = Product | SlugTaken
  enum SortOrder { ASC DESC }
  input Operators { eq: String }
  input ProductListOptions { skip: Int take: Int sort: ProductSortParameter filter: ProductFilterParameter }
  input ProductSortParameter { id: SortOrder slug: SortOrder cost: SortOrder }
  input ProductFilterParameter { slug: Operators take: Operators cost: Operators _and: [ProductFilterParameter!] }
  input UpdateProductInput { id: ID! slug: String customFields: UpdateProductCustomFieldsInput }
  input UpdateProductCustomFieldsInput { cost: Int color: String }
`;

export const GRAPHENE = `
  type Query {
    allBooks(first: Int, offset: Int, cost: Int, cost_Gt: Int, cost_Isnull: Boolean, author_Name_Icontains: String, name: String, orderBy: String): BookNodeConnection
  }
  type Mutation { createBook(name: String!, cost: Int): CreateBook }
  type CreateBook { ok: Boolean book: BookNode }
  type BookNodeConnection { edges: [BookNodeEdge]! }
  type BookNodeEdge { cursor: String! node: BookNode }
  type BookNode { id: ID! name: String cost: Int offset: Int author: AuthorNode }
  type AuthorNode { id: ID! name: String }
`;

export const HOT_CHOCOLATE = `
  type Query { tracks(skip: Int, take: Int, where: TrackFilterInput, order: [TrackSortInput!]): TracksCollectionSegment }
  type TracksCollectionSegment { items: [Track!] totalCount: Int! }
  type Track { id: Int! price: Int order: Int tags: [Tag!] }
  type Tag { label: String secret: String }
  enum SortEnumType { ASC DESC }
  input IntOperationFilterInput { eq: Int ngt: Int }
  input TrackFilterInput { and: [TrackFilterInput!] price: IntOperationFilterInput order: IntOperationFilterInput tags: ListFilterInputTypeOfTagFilterInput }
  input ListFilterInputTypeOfTagFilterInput { all: TagFilterInput some: TagFilterInput any: Boolean }
  input TagFilterInput { label: IntOperationFilterInput secret: IntOperationFilterInput }
  input TrackSortInput { id: SortEnumType price: SortEnumType order: SortEnumType }
`;

export const SALEOR = `
  type Query { customers(filter: CustomerFilterInput, sortBy: UserSortingInput, first: Int): UserCountableConnection }
  type Mutation {
    accountAddressCreate(input: AddressInput!): AccountAddressCreate
    customerUpdate(id: ID!, input: CustomerInput!): CustomerUpdate
    tokenCreate(email: String!, password: String!): CreateToken
  }
  type UserCountableConnection { edges: [UserCountableEdge!]! totalCount: Int }
  type UserCountableEdge { node: User! cursor: String! }
  type User { id: ID! email: String firstName: String updatedAt: String orders: [Order!] seoTitle: String title: String }
  type Order { id: ID! }
  type Address { id: ID! firstName: String city: String }
  type AccountError { field: String email: String }
  type AccountAddressCreate { user: User address: Address errors: [AccountError!]! }
  type CustomerUpdate { user: User errors: [AccountError!]! }
  type CreateToken { token: String user: User }
  enum OrderDirection { ASC DESC }
  enum UserSortField { FIRST_NAME EMAIL ORDER_COUNT LAST_MODIFIED_AT }
  input UserSortingInput { direction: OrderDirection! field: UserSortField! }
  input Range { gte: String lte: String }
  input CustomerFilterInput { ids: [ID!] emails: [String!] numberOfOrders: Range updatedAt: Range }
  input CustomerInput { email: String firstName: String seo: SeoInput }
  input SeoInput { title: String robots: String }
  input AddressInput { firstName: String city: String }
`;

export const SPRING = `
  type Query {
    accounts(name: String, balance: Int, owner: OwnerInput): [Account]
    search(like: AccountProbe, page: Int): AccountPage
  }
  type AccountPage { content: [Account] totalElements: Int }
  type Account { id: ID name: String balance: Int owner: Owner }
  type Owner { name: String city: String }
  input OwnerInput { name: String city: String }
  input AccountProbe { name: String balance: Int }
`;
