/** Details in the shapes that real generators give, each cut down to a few types. */
import { expect, test } from 'vitest';
import { allowing, lostTo } from './mirrors-harness.ts';

const REVERSE_RELATION = `
  type Query { authors(book_Cost_Gt: Int, born_IsoYear: Int): [Author] }
  type Author { id: ID born: String bookSet: BookConnection }
  type BookConnection { nodes: [Book] } type Book { id: ID cost: Int }`;

const DATA_SET = `
  type Query { chart: Chart } type Mutation { save(data: Changes): Chart }
  type Chart { id: ID title: String dataSet: DataSet } type DataSet { id: ID }
  input Changes { id: ID title: String }`;

const STATUS = `
  type Query { articles(status: Stage = PUBLISHED): [Article] }
  type Article { id: ID publishedAt: String } enum Stage { DRAFT PUBLISHED }`;

const ORDERS = `
  type Query { hits(sort: HitSort): [Hit] quotes(orderId: ID, orderById: Boolean): [Quote] order: Order }
  type Hit { price: Int label: String } type Quote { id: ID price: Int } type Order { id: ID }
  input HitSort { name: SortOrder price: SortOrder } enum SortOrder { ASC DESC }`;

const VARIANTS = `
  type Query { product: Product } type Mutation { publish(productVariantIds: [ID!]!): [ProductVariant] }
  type Product { id: ID variants: [ProductVariant] } type ProductVariant { id: ID product: Product }`;

const NODE_AGGREGATES = `
  type Query { users(where: UserWhere): [User] postsConnection: PostsConnection }
  type User { id: ID posts: [Post] postsAggregate: UserPostPostsAggregationSelection }
  type Post { id: ID title: String }
  type PostsConnection { nodes: [Post] aggregate: PostAggregate }
  type PostAggregate { count: Int node: PostAggregateNode }
  type PostAggregateNode { id: Extremes title: Extremes }
  type UserPostPostsAggregationSelection { count: Int node: UserPostPostsNodeAggregateSelection }
  type UserPostPostsNodeAggregateSelection { id: Extremes title: Extremes }
  type Extremes { shortest: String longest: String }
  input UserWhere { id: ID posts_SINGLE: PostWhere postsAggregate: UserPostsAggregateInput }
  input PostWhere { id: ID title: String }
  input UserPostsAggregateInput { count: Int node: UserPostsNodeAggregationWhereInput }
  input UserPostsNodeAggregationWhereInput { id_MIN_GT: ID title_LONGEST_LENGTH_GT: Int }`;

const RELATION_KEY = `
  type Query { post: Post }
  type Mutation { setAuthorOnPost(input: SetAuthorOnPostInput!): Post setEditorOnPost(input: SetEditorOnPostInput!): Post }
  type Post { id: ID author: User editor: User } type User { id: ID }
  input SetAuthorOnPostInput { id: ID! relationId: ID! } input SetEditorOnPostInput { id: ID! relationId: ID! }`;

const ROW_PAYLOAD = `
  type Query { profile: Profile }
  type Mutation { createManyAndReturnProfile(data: [ProfileCreateManyInput!]!): [CreateManyAndReturnProfile] }
  type CreateManyAndReturnProfile { id: ID bio: String userId: ID user: User }
  type Profile { id: ID bio: String userId: ID user: User } type User { id: ID name: String }
  input ProfileCreateManyInput { id: ID bio: String userId: ID! }`;

const NESTED_WRITES = `
  type Query { posts(where: PostWhereInput): [Post] } type Mutation { updateUser(data: UserUpdateInput): User }
  type User { id: ID posts: [Post] } type Post { id: ID title: String }
  input UserUpdateInput { posts: PostUpdateManyWithoutAuthorNestedInput }
  input PostUpdateManyWithoutAuthorNestedInput {
    update: PostUpdateWithWhereUniqueWithoutAuthorInput upsert: PostUpsertWithWhereUniqueWithoutAuthorInput
  }
  input PostUpdateWithWhereUniqueWithoutAuthorInput { where: PostWhereInput! data: PostUpdateWithoutAuthorInput! }
  input PostUpsertWithWhereUniqueWithoutAuthorInput { where: PostWhereInput! create: PostCreateWithoutAuthorInput! }
  input PostUpdateWithoutAuthorInput { title: String } input PostCreateWithoutAuthorInput { title: String! }
  input PostWhereInput { id: ID title: String }`;

test.each([
  ['a filter crosses a set', REVERSE_RELATION, 'Book.cost', 'Query.authors(book_Cost_Gt:)'],
  ['a part of a date is a mirror', REVERSE_RELATION, 'Author.born', 'Query.authors(born_IsoYear:)'],
  ['one object is no set', DATA_SET, 'Chart.title', 'Changes.title'],
  ['a state that resembles a field is no mirror', STATUS, 'Article.publishedAt', ''],
  ['a sort order is not about orders', ORDERS, 'Order', 'Query.order'],
  ["an order's id is not the object's own", ORDERS, 'Quote.id', 'Query.quotes(orderById:)'],
  ["a type's own ids cross no relation", VARIANTS, 'Product.variants', ''],
  [
    "an aggregate's node has mirrors, and so has the filter on it",
    NODE_AGGREGATES,
    'Post.title',
    `PostAggregateNode.title UserPostPostsNodeAggregateSelection.title PostWhere.title
    UserPostsNodeAggregationWhereInput.title_LONGEST_LENGTH_GT`,
  ],
  [
    "a relation's key stands for the relation in its input's name",
    RELATION_KEY,
    'Post.author',
    'Mutation.setAuthorOnPost SetAuthorOnPostInput',
  ],
  ['a payload that repeats a row changes none of its relations', ROW_PAYLOAD, 'User.id', ''],
  [
    'a payload that repeats a row changes that row',
    ROW_PAYLOAD,
    'Profile.bio',
    'ProfileCreateManyInput.bio',
  ],
])('%s', (_name, sdl, hidden, expected) => {
  const lost = lostTo(sdl, allowing({ restrict: { [hidden]: 'admin' } }));
  expect(lost).toEqual([hidden, ...expected.split(/\s+/).filter(Boolean)].sort());
});

test('a guard leaves the nested writes that stand beside a filter', () => {
  const policy = allowing({ guards: { 'Post.title': 'has(claims.editor)' } });
  expect(lostTo(NESTED_WRITES, policy)).toEqual(['PostWhereInput.title']);
});
