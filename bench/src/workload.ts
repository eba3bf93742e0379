/** The schema, the documents and the data of every case. */

export const SDL = /* GraphQL */ `
  type Query { products(first: Int!): [Product!]! catalogue(first: Int!, shop: ID): [Product!]! }
  type Product {
    id: ID! name: String! summary: String! price: Float! stock: Int! rating: Float inStock: Boolean! createdAt: String!
    margin: Float status: Status seller: Seller! category: Category! promotion: Promotion
  }
  type Seller { id: ID! name: String! country: String! verified: Boolean! }
  type Category { id: ID! name: String! path: String! }
  enum Status { ON_SALE RECALLED }
  interface Promotion { id: ID! }
  type Coupon implements Promotion { id: ID! }
  type StaffDeal implements Promotion { id: ID! }
`;

export const POLICY = {
  version: 1,
  roles: { buyer: { allow: ['*'] } },
  restrict: { 'Product.margin': 'staff', 'Status.RECALLED': 'staff', StaffDeal: 'staff' },
  presets: { 'Query.catalogue(shop:)': { claim: 'sub' } },
};

/**
 * Each product has another seller, so the condition runs anew for every row. It holds for all of
 * them, so the response is as large as without it.
 */
export const POLICY_WITH_OBJECT_RULE = {
  ...POLICY,
  objects: { Product: { when: 'self.seller.id != claims.sub', unless: 'staff' } },
};

const query = (root: string, rest: string): string =>
  `query Products($first: Int!) { ${root}(first: $first) { id name summary price stock rating inStock ${rest} seller { id name country verified } } }`;

/** Twenty fields each. */
export const QUERIES = {
  plain: query('products', 'createdAt category { id name path } alias: name another: id'),
  filter: query('products', 'status category { id name path } promotion { id }'),
  preset: query('catalogue', 'createdAt category { id name path } alias: name another: id'),
};

/** How many products make a response of about 1 KB and of about 100 KB. */
export const SMALL = 3;
export const LARGE = 290;

/**
 * Every third product has values that scrim withholds. With `isFiltered`, this is what its callers
 * should get. With `hasErrors`, the rating of every hundredth product fails.
 */
export function rootValue({ isFiltered = false, hasErrors = false } = {}): object {
  const products = ({ first }: { first: number }): object[] =>
    Array.from({ length: first }, (_, n) => {
      const isSecret = n % 3 === 1;
      const isWithheld = isSecret && isFiltered;
      const status = isSecret ? 'RECALLED' : 'ON_SALE';
      const promotion = { __typename: isSecret ? 'StaffDeal' : 'Coupon', id: `d${n}` };
      return {
        id: `p${n}`,
        name: `Product ${n}`,
        summary: 'A sturdy thing for the kitchen, in steel.',
        price: 19.95 + n,
        stock: n * 7,
        rating: hasErrors && n % 100 === 50 ? new Error('The rating is not known.') : 4.5,
        inStock: true,
        createdAt: '2026-01-02T03:04:05Z',
        status: isWithheld ? null : status,
        seller: { id: `s${n}`, name: `Seller ${n}`, country: 'NL', verified: true },
        category: { id: `c${n}`, name: 'Kitchen', path: '/home/kitchen' },
        promotion: isWithheld ? null : promotion,
      };
    });
  return { products, catalogue: products };
}
