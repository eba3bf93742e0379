import { describe, expect, test } from 'vitest';
import { ALLOW_ALL, hide } from '../support/policies.ts';
import { expectView, viewOf } from '../support/views.ts';

describe('rule 1: the users of a hidden type', () => {
  test('a field, an argument and an input field go with their type', () => {
    expectView(
      'type Query { a(tier: Tier, f: Filter): Int tiers: [Tier!] } input Filter { text: String tier: Tier } enum Tier { GOLD }',
      hide('Tier'),
      'type Query { a(f: Filter): Int } input Filter { text: String }',
    );
  });
});

describe('rule 2: a hidden required input', () => {
  test('a required argument takes its field along, and an optional one does not', () => {
    expectView(
      'type Query { a(x: Int!): Int b(x: Int): Int c(x: Int! = 1): Int }',
      hide('Query.*(x:)'),
      'type Query { b: Int c: Int }',
    );
  });

  test('a required input field takes its input type along', () => {
    expectView(
      'type Query { a(k: Key!): Int b(k: Key): Int } input Key { id: ID! note: String }',
      hide('Key.id'),
      'type Query { b: Int }',
    );
  });

  test('a required argument takes its directive along', () => {
    expectView(
      'directive @a(x: Int!) on FIELD directive @b(x: Int) on FIELD type Query { f: Int }',
      hide('@*(x:)'),
      'directive @b on FIELD type Query { f: Int }',
    );
  });

  test('a preset is the exception, and one with a path is not', () => {
    const presets = {
      'Query.a(x:)': { value: 1 },
      'Key.id': { claim: 'sub' },
      'Query.c(k:)': { path: 'note', value: 'n' },
    };
    expectView(
      'type Query { a(x: Int!): Int b(k: Key!): Int c(k: Key!): Int } input Key { id: ID! note: String }',
      { ...hide('Query.c(k:)'), presets },
      'type Query { a: Int b(k: Key!): Int } input Key { note: String }',
    );
  });

  test('an interface keeps a field whose required argument every implementer has preset', () => {
    const sdl = `type Query { all: [Shop] } interface Shop { id: ID sales(owner: ID!): Int }
      type A implements Shop { id: ID sales(owner: ID!): Int } type B implements Shop { id: ID sales(owner: ID!): Int }`;
    const fields = (...types) => {
      const presets = Object.fromEntries(
        types.map((type) => [`${type}.sales(owner:)`, { claim: 'sub' }]),
      );
      return Object.keys(
        viewOf(sdl, { ...ALLOW_ALL, presets })
          .getType('Shop')
          .getFields(),
      );
    };
    expect(fields('Shop')).toEqual(['id', 'sales']);
    expect(fields('A', 'B')).toEqual(['id', 'sales']);
    expect(fields('A')).toEqual(['id']);
  });
});

describe('rule 3: a default that names something hidden', () => {
  const lane = 'enum Lane { OPEN COVERT }';

  test('hides the field, the directive or the input type', () => {
    expectView(
      `${lane} directive @via(lane: Lane = COVERT) on FIELD input Route { lane: Lane = COVERT id: ID }
      type Query { a(lanes: [Lane] = [OPEN, COVERT]): Int b(lane: Lane = OPEN): Int c(route: Route): Int }`,
      hide('Lane.COVERT'),
      'enum Lane { OPEN } type Query { b(lane: Lane = OPEN): Int c: Int }',
    );
  });

  test('is found inside an object', () => {
    expectView(
      `${lane} input Route { lane: Lane fast: Boolean id: ID }
      type Query { a(r: Route = { lane: COVERT }): Int b(r: [Route] = { fast: true }): Int c: Int }`,
      hide('Lane.COVERT', 'Route.fast'),
      'type Query { c: Int }',
    );
  });

  test('does not matter when its argument is hidden too', () => {
    expectView(
      `${lane} type Query { a(lane: Lane = COVERT): Int }`,
      hide('Lane.COVERT', 'Query.a(lane:)'),
      'type Query { a: Int }',
    );
  });
});

describe('rule 4: interfaces and their implementers', () => {
  const staff = (paid, clerk = paid, chief = paid) =>
    `type Query { staff: [Paid] } interface Paid { id: ID ${paid} }
    type Clerk implements Paid { id: ID ${clerk} } type Chief implements Paid { id: ID ${chief} }`;

  test('a field that one implementer loses leaves the interface', () => {
    expectView(staff('wage: Int'), hide('Chief.wage'), staff('', 'wage: Int', ''));
  });

  test('so does an argument', () => {
    const field = 'wage(net: Boolean): Int';
    expectView(staff(field), hide('Chief.wage(net:)'), staff('wage: Int', field, 'wage: Int'));
  });

  test('the field leaves when an implementer would require an argument that the interface lacks', () => {
    const [optional, required] = ['wage(year: Int! = 1): Int', 'wage(year: Int!): Int'];
    expectView(
      staff(optional, required, optional),
      hide('Chief.wage(year:)'),
      staff('', required, 'wage: Int'),
    );
  });

  test('a hidden implementer costs the interface nothing', () => {
    expectView(
      staff('wage: Int'),
      hide('Chief'),
      'type Query { staff: [Paid] } interface Paid { id: ID wage: Int } type Clerk implements Paid { id: ID wage: Int }',
    );
  });

  test('nor does one that cannot be reached', () => {
    const shared =
      'type Query { clerk: Clerk } interface Paid { id: ID wage: Int } type Clerk implements Paid { id: ID wage: Int }';
    expectView(
      `${shared} type Chief implements Paid { id: ID wage: Int }`,
      hide('Chief.wage'),
      shared,
    );
  });

  test("a restriction on an interface's field covers every implementer", () => {
    expectView(staff('wage: Int'), hide('Paid.wage'), staff(''));
  });

  test('a restriction on the interface hides that type alone', () => {
    expectView(
      'type Query { paid: Paid clerk: Clerk } interface Paid { id: ID } type Clerk implements Paid { id: ID }',
      hide('Paid'),
      'type Query { clerk: Clerk } type Clerk { id: ID }',
    );
  });
});

describe('rule 5: emptied types', () => {
  test.each([
    ['an object', 'type T { x: Int }', 'T.x'],
    ['an enum', 'enum T { A B }', 'T.*'],
    ['a union', 'union T = A type A { x: Int }', 'A'],
    [
      'an interface without implementers',
      'interface T { x: Int } type A implements T { x: Int }',
      'A',
    ],
    [
      'an interface without fields',
      'interface T { x: Int } type A implements T { x: Int y: Int }',
      'A.x',
    ],
    ['a chain of objects', 'type T { u: U } type U { v: V } type V { x: Int }', 'V.x'],
  ])('%s is hidden', (_, types, hidden) => {
    expectView(`type Query { ping: Int t: T } ${types}`, hide(hidden), 'type Query { ping: Int }');
  });

  test('an input type is hidden', () => {
    expectView(
      'type Query { a(t: T): Int } input T { x: Int }',
      hide('T.x'),
      'type Query { a: Int }',
    );
  });

  test('a root type is hidden', () => {
    expectView(
      'type Query { a: Int } type Mutation { b: Int }',
      hide('Mutation.b'),
      'type Query { a: Int }',
    );
  });

  test('an empty Query beside a visible Mutation gets the one field _empty', () => {
    expectView(
      'type Query { a: Int } type Mutation { b: Done } type Done { ok: Boolean query: Query }',
      hide('Query.a'),
      'type Query { _empty: Boolean } type Mutation { b: Done } type Done { ok: Boolean }',
    );
  });

  test('with no root field left there is no view', () => {
    expect(viewOf('type Query { a: Int }', hide('Query.a'))).toBeUndefined();
  });
});

describe('rule 6: what cannot be reached', () => {
  test('a cycle of types goes with the last way into it, and so does a built-in scalar', () => {
    const sdl = 'type Query { ping: String a: A } type A { b: B } type B { a: A n: Float }';
    expectView(sdl, hide('Query.a'), 'type Query { ping: String }');
    expect(viewOf(sdl, hide('Query.a')).getType('Float')).toBeUndefined();
  });

  test('an implementer is reached only where a visible field returns its interface', () => {
    const shared = 'interface Node { id: ID } type Post implements Node { id: ID }';
    const sdl = `type Query { post: Post node: Node } ${shared} type Memo implements Node { id: ID }`;
    expectView(sdl, ALLOW_ALL, sdl);
    expectView(sdl, hide('Query.node'), `type Query { post: Post } ${shared}`);
  });
});

describe('rule 7: directives', () => {
  test('type-system directives and their types are in no view', () => {
    expectView(
      `directive @gate(tier: Tier) on FIELD_DEFINITION enum Tier { STAFF } directive @defer on INLINE_FRAGMENT
      directive @stream on FIELD directive @upper on FIELD | FIELD_DEFINITION type Query { a: Int @gate(tier: STAFF) }`,
      ALLOW_ALL,
      `directive @defer on INLINE_FRAGMENT directive @stream on FIELD directive @upper on FIELD
      type Query { a: Int }`,
    );
  });

  test('an access directive is in no view, though it may stand in a query', () => {
    expectView(
      'directive @auth(role: String) on FIELD | FIELD_DEFINITION type Query { a: Int }',
      ALLOW_ALL,
      'type Query { a: Int }',
    );
  });

  test('a directive that takes an input with a preset is hidden', () => {
    expectView(
      'directive @scope(w: Outer) on FIELD input Outer { w: Where } input Where { tenant: ID text: String } type Query { a: Int }',
      { ...ALLOW_ALL, presets: { 'Where.tenant': { claim: 'org' } } },
      'type Query { a: Int }',
    );
  });
});

describe('rule 8: the federation fields', () => {
  const sdl = 'type Query { me: User } type User @key(fields: "id") { id: ID }';
  const allow = (...patterns) => ({ version: 1, roles: { everyone: { allow: patterns } } });

  test('no wildcard allows them', () => {
    expectView(
      sdl,
      allow('*', 'Query', 'Query._*'),
      'type Query { me: User } type User { id: ID }',
    );
  });

  test('their exact names do', () => {
    expectView(
      sdl,
      allow('Query._service', 'Query._entities', 'User'),
      `type Query { _entities(representations: [_Any!]!): [_Entity]! _service: _Service! }
      scalar _Any union _Entity = User type _Service { sdl: String } type User { id: ID }`,
    );
  });
});
