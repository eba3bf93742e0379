/** Generated schemas with the parts that rules on objects meet: owners, edges, lookups and entities. */
import { Kind, parse, print, visit } from 'graphql';
import { drawSchema, FEDERATION } from './schemas.ts';

/** Every object of the generated schema has these, so that a rule on a union can read them. */
export const COMMON_FIELDS = ['tenant', 'level', 'holder', 'members'];

/** Each of the first three is an edge for one reason alone. The last is none. */
const EDGE_STYLES = [
  { suffix: 'Edge', list: 'links', mark: 'label' },
  { suffix: 'Link', list: 'links', mark: 'cursor' },
  { suffix: 'Link', list: 'edges', mark: 'label' },
  { suffix: 'Edge', list: 'edges', mark: 'cursor' },
  { suffix: 'Link', list: 'links', mark: 'label' },
];

const fieldsIn = (texts) => parse(`type T { ${texts.join(' ')} }`).definitions[0].fields;

export function drawRuledSchema(dice, isMarked) {
  const { pick, chance, some } = dice;
  let sdl = drawSchema(dice, isMarked);
  const perhapsRequired = (type, share) => (chance(share) ? `${type}!` : type);
  const listOf = (type) => pick(['[T]', '[T!]', '[T!]!', '[T]!', '[[T]]']).replace('T', type);
  const anyType = () => pick(['Book', 'Boot', 'Shop', 'User', 'User', 'Node', 'Named', 'Item']);

  const connections = [...new Set([anyType(), anyType()])].map((node) => {
    const { suffix, list, mark } = pick(EDGE_STYLES);
    const edge = node + suffix;
    sdl += `
      type ${edge} { node: ${perhapsRequired(node, 0.3)} ${mark}: String tenant: ID }
      type ${node}Page { ${list}: ${listOf(edge)} nodes: ${listOf(node)} }`;
    return { page: `${node}Page`, edge };
  });
  const page = () => `page: ${perhapsRequired(pick(connections).page, 0.2)}`;

  sdl += '\ninput Edit { id: ID level: Int }';
  if (!sdl.includes('type Mutation')) {
    sdl += `\ntype Mutation { save: Payload } type Payload { saved: ${anyType()} }`;
  }
  if (!sdl.includes('type Subscription') && chance(0.5)) {
    sdl += `\ntype Subscription { next: ${listOf(anyType())} }`;
  }
  const hasEntities = sdl.includes('_Entity');
  const getsEntities = !hasEntities && chance(0.6);
  if (getsEntities) {
    sdl += FEDERATION;
  }
  const key = (hasEntities || getsEntities) && pick([undefined, 'serial', 'serial tenant']);

  const members = pick(['[User]', '[User!]']);
  const common = (share) => [
    `tenant: ${perhapsRequired('ID', share)}`,
    `level: ${perhapsRequired('Int', share)}`,
    `holder: ${perhapsRequired('User', share / 2)}`,
    `members: ${perhapsRequired(members, share / 2)}`,
    'note(id: ID): String',
  ];
  const added = {
    Query: [
      `lookup(id: ID): ${anyType()}`,
      `all: ${listOf(anyType())}`,
      page(),
      ...(getsEntities ? ['_entities(representations: [_Any!]!): [_Entity]!'] : []),
      ...(getsEntities ? ['_service: _Service!'] : []),
    ],
    Mutation: [`change(id: ID!): ${perhapsRequired('Payload', 0.3)}`, 'edit(input: Edit): Payload'],
    Subscription: [`changed(id: ID): ${perhapsRequired(pick(['Book', 'User', anyType()]), 0.5)}`],
    Payload: [`edge: ${pick(connections).edge}`],
  };
  for (const name of ['Node', 'Named', 'Owned']) {
    added[name] = common(0);
  }
  for (const name of ['Book', 'Boot', 'Shop', 'Ship', 'User']) {
    added[name] = [...common(0.3), 'serial: String', ...some([page()], 0.3)];
  }
  if (/type Query implements/.test(sdl)) {
    added.Query.push(...common(0));
  }

  const [keyDirective] = parse(`type T @key(fields: "${key}")`).definitions[0].directives;
  const extend = (node) => {
    const name = node.name.value;
    const isKeyed = key && ['Book', 'User'].includes(name);
    return {
      ...node,
      directives: [...node.directives, ...(isKeyed ? [keyDirective] : [])],
      fields: [...node.fields, ...(added[name] ? fieldsIn(added[name]) : [])],
    };
  };
  const document = visit(parse(sdl), {
    [Kind.OBJECT_TYPE_DEFINITION]: { leave: extend },
    [Kind.INTERFACE_TYPE_DEFINITION]: { leave: extend },
  });
  return { sdl: print(document), key: key ? key.split(' ') : undefined };
}
