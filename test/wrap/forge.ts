/** A code forge: connections, interfaces, a union, filters and mutations with payloads. */

export const SDL = /* GraphQL */ `
  type Query {
    viewer: User!
    node(id: ID!): Node
    repository(name: String!): Repository
    search(text: String!, first: Int = 10): [SearchResult!]!
    invoices(period: Period!): [Invoice!]!
  }
  type Mutation {
    openIssue(input: OpenIssueInput!): OpenIssuePayload
    suspendUser(id: ID!): User
  }

  interface Node { id: ID! }
  "Whoever can write a comment."
  interface Actor { login: String! email: String }
  union SearchResult = Repository | Issue | Advisory

  type User implements Node & Actor {
    id: ID!
    login: String!
    email: String
    joinedAt: DateTime!
    plan: Plan
  }
  type Bot implements Node & Actor { id: ID! login: String! email: String }
  type Plan { name: String! seats: Int! }
  type Invoice implements Node { id: ID! total: Money! plan: Plan }
  type Advisory implements Node { id: ID! summary: String! }

  type Repository implements Node {
    id: ID!
    name: String!
    "How many users have starred it."
    stars: Int
    watchers: Int @deprecated(reason: "Use stars.")
    deployKey: String
    owner: Actor!
    issues(first: Int = 20, filter: IssueFilter, order: Order = NEWEST): IssueConnection!
  }
  type IssueConnection { edges: [IssueEdge!]! totalCount: Int! pageInfo: PageInfo! }
  type IssueEdge { cursor: String! node: Issue! }
  type PageInfo { hasNextPage: Boolean! endCursor: String }
  type Issue implements Node { id: ID! title: String! state: State author: Actor spamScore: Float }
  type OpenIssuePayload { issue: Issue }

  enum State { OPEN CLOSED SPAM }
  enum Order { NEWEST OLDEST }
  input IssueFilter { states: [State!] text: String minSpamScore: Float or: [IssueFilter!] }
  input OpenIssueInput { repositoryId: ID! title: String! pinned: Boolean }
  input Period { from: DateTime! to: DateTime }
  scalar DateTime
  scalar Money
`;

const plan = { name: 'Team', seats: 5 };
const user = {
  __typename: 'User',
  id: 'u1',
  login: 'user-1',
  email: 'user-1@forge.example',
  joinedAt: '2026-01-02T03:04:05Z',
  plan,
};
const bot = { __typename: 'Bot', id: 'b1', login: 'bot-1', email: null };
const issues = [
  { id: 'i1', title: 'Crash at start', state: 'OPEN', author: user, spamScore: 0.1 },
  { id: 'i2', title: 'Update packages', state: 'CLOSED', author: bot, spamScore: 0.2 },
  { id: 'i3', title: 'Cheap pills', state: 'SPAM', author: null, spamScore: 0.9 },
].map((issue) => ({ __typename: 'Issue', ...issue }));
const repository = {
  __typename: 'Repository',
  id: 'r1',
  name: 'Crash reporter',
  stars: 12,
  watchers: new Error('The watchers cannot be counted.'),
  deployKey: 'key-1',
  owner: user,
  issues({ first, filter, order }) {
    const matching = issues
      .filter(({ state }) => filter?.states?.includes(state) ?? true)
      .filter(({ spamScore }) => spamScore >= (filter?.minSpamScore ?? 0));
    const page = (order === 'OLDEST' ? matching.toReversed() : matching).slice(0, first);
    return {
      edges: page.map((node) => ({ cursor: node.id, node })),
      totalCount: matching.length,
      pageInfo: { hasNextPage: page.length < matching.length, endCursor: page.at(-1)?.id },
    };
  },
};
const advisory = { __typename: 'Advisory', id: 'a1', summary: 'Overflow in the parser' };
const searchable = [repository, ...issues, advisory];

export const ROOT = {
  viewer: user,
  node: ({ id }) => [user, bot, ...searchable].find((node) => node.id === id),
  repository,
  search: ({ text }) =>
    searchable.filter(({ name, title, summary }) => (name ?? title ?? summary).includes(text)),
  invoices: [{ id: 'v1', total: '49.00', plan }],
  openIssue: ({ input }) => ({ issue: { id: 'i4', title: input.title, state: 'OPEN' } }),
  suspendUser: user,
};
