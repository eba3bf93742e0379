import { parse, visit } from 'graphql';
import { startProxy } from './proxy.ts';
import { startUpstream } from './upstream.ts';

export const FEDERATION_URL = 'https://specs.apollo.dev/federation/v2.9';

export const link = (...names) =>
  `extend schema @link(url: "${FEDERATION_URL}", import: ${JSON.stringify(names.map((name) => `@${name}`))})`;

/** Imports more than any test uses, since the imports must not show in what scrim prints. */
export const LINK = link(
  ...'key extends external shareable override requires provides interfaceObject'.split(' '),
  ...'context fromContext cost listSize composeDirective tag'.split(' '),
  ...'inaccessible authenticated requiresScopes policy'.split(' '),
);

/** Opens federation's fields too, and keeps `hidden` for admins where the subgraph has them. */
export const subgraphPolicy = (hidden = []) => ({
  version: 1,
  unmatched: 'warn',
  roles: { everyone: { allow: ['*', 'Query._service', 'Query._entities'] } },
  restrict: Object.fromEntries(hidden.map((coordinate) => [coordinate, 'admin'])),
});

export const SERVICE = 'type _Service { sdl: String } extend type Query { _service: _Service! }';

/** Serves `sdl` as a federation library does. `service.sdl` is its answer to `_service`. */
export async function startSubgraph(sdl) {
  const entities = [...sdl.matchAll(/type (\w+)[^{]*@key/g)].map(([, name]) => name);
  const fetching = `scalar _Any union _Entity = ${entities.join(' | ')}
    extend type Query { _entities(representations: [_Any!]!): [_Entity]! }`;
  const service = { sdl };
  const whole = [sdl, SERVICE, entities.length > 0 ? fetching : ''].join('\n');
  return Object.assign(await startUpstream(whole, { _service: service }), { service });
}

export async function serviceSdl(proxy, claims = {}) {
  const { data, text } = await proxy.send('{ _service { sdl } }', { claims });
  if (!data) {
    throw new Error(text);
  }
  return data._service.sdl;
}

/** What a caller who is no admin gets from a scrim that reads `sdl` from a file. */
export async function sdlThroughScrim(sdl, hidden = []) {
  const upstream = await startUpstream('type Query { unused: Int }');
  return serviceSdl(await startProxy({ upstream, sdl, policy: subgraphPolicy(hidden) }));
}

/**
 * Graphs that compose, and that use each kept directive. Within a subgraph, a name that a directive
 * mentions stands for one element. `needed` are one field of Query, and the elements without which
 * no gateway could get from one subgraph to the other.
 */
export const GRAPHS = {
  'Federation 2': {
    needed: [
      'Query.version',
      'Product',
      'Product.id',
      'Media',
      'Media.mid',
      'Book',
      'Book.mid',
      'Film.mid',
      'Parcel.pid',
    ],
    subgraphs: {
      catalog: `${LINK}
        type Query { version: Int products: [Product] media: [Media] }
        type Product @key(fields: "id") @key(fields: "sku maker { code }") {
          id: ID! sku: ID maker: Maker
          title: String @shareable
          blurb: String @shareable
          stock: Int
          mass(unit: Unit, box: Box): Int
          size: Size
          wrapping: Wrapping
          price: Money
        }
        type Maker { code: ID }
        type Size @shareable { width: Int height: Int }
        type Money @shareable { amount: Int currency: String }
        union Wrapping = Paper | Foil
        type Paper @shareable { grams: Int }
        type Foil @shareable { microns: Int }
        enum Unit { KG LB }
        input Box { padded: Boolean lined: Boolean }
        interface Media @key(fields: "mid") { mid: ID! year: Int }
        type Book implements Media @key(fields: "mid") { mid: ID! year: Int }
        type Film implements Media @key(fields: "mid") { mid: ID! year: Int }`,
      shipping: `${LINK}
        type Query {
          offers(first: Int, last: Int): Page
            @listSize(slicingArguments: ["first", "last"], sizedFields: ["rows"])
          depot: Depot @cost(weight: 3) @tag(name: "depots")
        }
        type Page { rows: [Offer] total: Int }
        type Offer { item: Product @provides(fields: "title blurb") fee: Money }
        type Product @key(fields: "id") @key(fields: "sku maker { code }", resolvable: false) {
          id: ID! sku: ID maker: Maker
          title: String @external
          blurb: String @external
          mass(unit: Unit, box: Box): Int @external
          size: Size @external
          wrapping: Wrapping @external
          stock: Int @override(from: "catalog")
          postage: Int @requires(fields: "mass(unit: KG, box: { padded: true }) size { width }")
          waste: Int @requires(fields: "wrapping { ... on Paper { grams } ... on Foil { microns } }")
        }
        type Maker { code: ID }
        type Size @shareable { width: Int height: Int }
        type Money @shareable { amount: Int currency: String }
        union Wrapping = Paper | Foil
        type Paper @shareable { grams: Int }
        type Foil @shareable { microns: Int }
        enum Unit { KG LB }
        input Box { padded: Boolean lined: Boolean }
        type Media @key(fields: "mid") @interfaceObject { mid: ID! delay: Int }
        type Depot @key(fields: "did") @context(name: "home") { did: ID! zone: Int parcels: [Parcel] }
        type Parcel @key(fields: "pid") {
          pid: ID!
          days(origin: Int @fromContext(field: "$home { zone }")): Int
        }`,
    },
  },
  'Federation 1': {
    needed: ['Query.version', 'Product', 'Product.id'],
    subgraphs: {
      catalog: `type Query { version: Int products: [Product] }
        type Product @key(fields: "id") @key(fields: "sku") {
          id: ID! sku: ID title: String weight: Int width: Int
        }`,
      shipping: `type Query { offers: [Offer] }
        type Offer { item: Product @provides(fields: "title") fee: Int }
        type Product @extends @key(fields: "id") {
          id: ID! @external
          title: String @external
          weight: Int @external
          width: Int @external
          postage: Int @requires(fields: "weight width")
          carrier: Carrier
        }
        type Carrier @key(fields: "cid") @key(fields: "region slug") {
          cid: ID region: String slug: String
        }`,
    },
  },
};

/** The coordinate of a definition, from the ancestors that graphql-js's `visit` gives. */
export function coordinateOf(node, ancestors) {
  const [type, member, argument] = [...ancestors, node].flatMap((at) => at.name?.value ?? []);
  return `${type}${member ? `.${member}` : ''}${argument ? `(${argument}:)` : ''}`;
}

export const isElement = ({ kind }) =>
  /(Type|Field|Value)Definition$|TypeExtension$/.test(kind) && !kind.startsWith('Operation');

/** The coordinates of all that `sdl` declares. */
export function coordinatesIn(sdl) {
  const coordinates = new Set();
  visit(parse(sdl), {
    enter(node, _key, _parent, _path, ancestors) {
      if (isElement(node)) {
        coordinates.add(coordinateOf(node, ancestors));
      }
    },
  });
  return [...coordinates];
}
