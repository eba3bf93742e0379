import { schema as github } from '@octokit/graphql-schema';
import { isInputObjectType } from 'graphql';
import { expect, test } from 'vitest';
import { Snapshot } from '../../src/gateway/snapshot/snapshot.ts';
import { warm } from '../../src/gateway/snapshot/warm.ts';
import { memoryLimits } from '../../src/memory-limits.ts';
import { InputCheck } from '../../src/operation/input-check.ts';
import { assumedRoles } from '../../src/policy/roles.ts';
import { finish } from '../../src/steps.ts';
import { printSubgraph } from '../../src/view/federation/sdl.ts';
import { LazySchema } from '../../src/view/lazy/schema.ts';
import { buildView, buildViewInSteps } from '../../src/view/view.ts';
import { decideVisibility } from '../../src/view/visibility.ts';
import { retained } from '../support/heap.ts';
import { describeView, lazyViewOf, rulesOf } from '../support/views.ts';

const FLAGS = ['a', 'b', 'c', 'd', 'e'];
const flagsOf = (number) => FLAGS.filter((_, bit) => (number >> bit) & 1);
const times = (length, make) => Array.from({ length }, (_, at) => make(at));
const profileOf = ({ access, rules }, names) =>
  access.profileFor(assumedRoles(rules.policy, names));

/** Each set of flags has a view of its own. */
const flagged = (type, fields, allow = ['*']) => ({
  version: 1,
  roles: { everyone: { allow } },
  restrict: Object.fromEntries(FLAGS.map((flag, at) => [`${type}.${fields[at]}`, flag])),
});

const githubPolicy = flagged('User', ['bio', 'company', 'gists', 'status', 'pronouns']);
Object.assign(githubPolicy.restrict, {
  'Enterprise*': 'b',
  '*Order.direction': 'b',
  'IssueState.CLOSED': 'c',
  '*.*(before:)': 'd',
  Starrable: 'd',
});
const githubRules = rulesOf(github.idl, githubPolicy);

test.each([[[]], [['b', 'c', 'd']]])("both builders agree on GitHub's schema for %j", (names) => {
  const rules = githubRules;
  const visibility = decideVisibility(rules, assumedRoles(rules.policy, names));
  const whole = describeView(buildView(visibility));
  expect(describeView(lazyViewOf(visibility))).toEqual(whole);
  expect(describeView(finish(buildViewInSteps(visibility)))).toEqual(whole);
});

test('both builders agree on a view without queries, and on scalars that only a directive uses', () => {
  const rules = rulesOf(
    `directive @mark(weight: Float, level: Level, secret: ID) on FIELD | OBJECT
     enum Level { LOW HIGH }
     type Query { secret: Int }
     type Mutation { touch: Level, query: Query }`,
    {
      version: 1,
      roles: { everyone: { allow: ['Mutation.*'] } },
      restrict: { '@mark(secret:)': 'staff', 'Level.HIGH': 'staff' },
    },
  );
  const visibility = decideVisibility(rules, new Set(['everyone']));
  const lazy = lazyViewOf(visibility);
  expect(describeView(lazy)).toEqual(describeView(buildView(visibility)));
  expect(['Float', 'Int', 'ID'].filter((name) => lazy.schema.getType(name))).toEqual(['Float']);
  expect(lazy.hasEmptyQuery).toBe(true);
});

const QUERY = `type Query { ${FLAGS.map((flag) => `${flag}: Int`).join(' ')} root: T0 }`;
const ofQuery = (types, allow) => rulesOf(`${QUERY} ${types}`, flagged('Query', FLAGS, allow));
/** Each type leads to the next one, and the last to Query, so that none can be shared. */
const next = (at, length) => (at + 1 < length ? `T${at + 1}` : 'Query');
const chain = (length, define) =>
  times(length, (at) => define(`T${at}`, next(at, length))).join(' ');

function wideInputs() {
  const inputs = times(40, (at) => {
    const fields = times(20, (field) => `f${field}: [[In${(at + 1) % 40}!]!] e${field}: E${at}`);
    const values = times(23, (value) => `V${value}`);
    return `input In${at} { ${fields.join(' ')} } enum E${at} { ${values.join(' ')} }`;
  });
  const args = times(40, (at) => `a${at}: [In${at}!]`).join(' ');
  const fields = times(20, (at) => `f${at}(${args}): Int`).join(' ');
  const policy = flagged('Query', FLAGS);
  policy.restrict['E*.V0'] = 'staff';
  return rulesOf(`${QUERY} type T0 { ${fields} } ${inputs.join(' ')}`, policy);
}

function manyInterfaces() {
  const names = times(45, (at) => `I${at}`);
  const objects = chain(
    90,
    (name, to) => `type ${name} implements ${names.join('&')} { to: ${to} id: ID }`,
  );
  return ofQuery(`${objects} ${names.map((name) => `interface ${name} { id: ID }`).join(' ')}`);
}

const SHAPES = {
  "GitHub's schema": () => githubRules,
  'small types': () => ofQuery(chain(700, (name, to) => `type ${name} { to: [${to}!]! }`)),
  'wide inputs and enums': wideInputs,
  'many interfaces': manyInterfaces,
  'a subgraph with its SDL': () =>
    ofQuery(
      chain(
        200,
        (name, to) =>
          `type ${name} @key(fields: "id") { """${'€\n'.repeat(100)}""" id: ID! to: ${to} }`,
      ),
      ['*', 'Query._service'],
    ),
};

/** Reads all of a view, and gives what the operation layer keeps for as long as the view. */
function use(view, { schema: { subgraph } }) {
  describeView(view);
  const sorted = Object.values(view.schema.getTypeMap());
  for (const type of sorted.filter(isInputObjectType)) {
    new InputCheck().fits({}, type);
  }
  return [sorted, subgraph && printSubgraph(view, subgraph)];
}

test.each(Object.keys(SHAPES).flatMap((shape) => ['of', 'warm'].map((method) => [shape, method])))(
  'the estimate of bytes bounds the heap: %s, built by `%s`',
  async (shape, method) => {
    const rules = SHAPES[shape]();
    async function fill(count) {
      const snapshot = new Snapshot(rules, undefined, memoryLimits(2 ** 32));
      const kept = [];
      for (const profile of times(count, (at) => profileOf(snapshot, flagsOf(31 - at)))) {
        await snapshot.views[method](profile);
        kept.push(use((await snapshot.views.of(profile)).view, rules));
      }
      return { snapshot, kept };
    }
    const count = shape === "GitHub's schema" ? 3 : 12;
    // The first round leaves compiled code behind, which is no part of any view.
    await fill(count / 3);
    const { bytes, value } = await retained(() => fill(count));
    const { views } = value.snapshot;
    expect(views.size).toBe(count);
    expect(views.bytes).toBeGreaterThan(bytes);
    expect(views.bytes).toBeLessThan(4 * bytes);
  },
);

test("a flood of role sets stays within the bound, and leaves the declared roles' views", async () => {
  const policy = flagged('Query', FLAGS);
  policy.roles.a = {};
  const limits = { ...memoryLimits(), views: 100_000 };
  const snapshot = new Snapshot(rulesOf(`${QUERY} scalar T0`, policy), undefined, limits);
  const { views } = snapshot;
  await warm(snapshot);
  const declared = views.of(profileOf(snapshot, ['a']));
  const other = await views.of(profileOf(snapshot, ['b']));
  for (let number = 3; number < 32; number++) {
    await views.of(profileOf(snapshot, flagsOf(number)));
    expect(views.bytes).toBeLessThanOrEqual(limits.views);
  }

  expect(views.of(profileOf(snapshot, ['a']))).toBe(declared);
  expect((await views.of(profileOf(snapshot, ['b']))).id).not.toBe(other.id);
  expect(declared.view.schema).not.toBeInstanceOf(LazySchema);
  expect(other.view.schema).toBeInstanceOf(LazySchema);
});
