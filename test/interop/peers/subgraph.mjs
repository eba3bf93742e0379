/** Serves the subgraph that its argument names. */
import { readFileSync } from 'node:fs';
import { buildSubgraphSchema } from '@apollo/subgraph';
import { parse } from 'graphql';
import { apolloServer } from './apollo-server.mjs';
import { announce } from './notes.mjs';

const PRODUCTS = [
  { id: '1', name: 'Lamp', cost: 4, warehouse: 'north' },
  { id: '2', name: 'Desk', cost: 70, warehouse: 'south' },
];

const RESOLVERS = {
  products: {
    Query: { products: () => PRODUCTS },
    Product: { __resolveReference: ({ id }) => PRODUCTS.find((product) => product.id === id) },
    Supplier: { __resolveReference: ({ id }) => ({ id, name: 'Mill' }) },
  },
  reviews: {
    Query: {
      reviews: () => ['2', '1'].map((id) => ({ stars: 5, flagged: false, product: { id } })),
    },
  },
  media: {
    Media: {
      __resolveReference: ({ id }) => ({ id, title: `Title ${id}` }),
      __resolveType: ({ id }) => (id === '1' ? 'Book' : 'Film'),
    },
  },
  charts: {
    Query: { top: () => ['1', '2'].map((id) => ({ id, rank: Number(id) })) },
  },
  shipping: {
    Product: { days: ({ id }) => Number(id) + 1, insurance: ({ cost }) => cost / 2 },
  },
};

const name = process.argv[2];
const typeDefs = parse(readFileSync(new URL(`${name}.graphql`, import.meta.url), 'utf8'));
await announce(
  await apolloServer({ schema: buildSubgraphSchema({ typeDefs, resolvers: RESOLVERS[name] }) }),
);
