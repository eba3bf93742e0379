import { writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { checkPolicy } from '../../src/tools/check/check.ts';
import { explainHidden } from '../../src/view/reason.ts';
import { ALLOW_ALL, hide } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';
import { inspect, policyFile, schemaOf } from './harness.ts';

const SDL = `
  type Query { users(where: UserFilter, limit: Int): [User] posts(sort: [String], where: JSON): [Post] }
  type Mutation { updateUser(patch: UserPatch): User award(bonus: Int, title: String): Boolean }
  type User { id: ID name: String salary: Int limit: Int nick: String bonus: Int title: String }
  type Post { id: ID title: String score: Int }
  scalar JSON
  input UserFilter { id: ID name: String salary: Int salaryBand: Int }
  input UserPatch { name: String salary: Int }
`;
const findingsOf = (policy) => checkPolicy(policyFile(policy), schemaOf(SDL)).findings;
const ofKind = (policy, kind) => findingsOf(policy).filter((finding) => finding.kind === kind);

describe('without the key', () => {
  test('check reports the open mirrors first, once, with the line that closes them', () => {
    const policy = hide('User.salary', 'User.name', 'Nothing*');
    const [first, ...rest] = findingsOf(policy);
    expect(first).toMatchObject({ level: 'warning', kind: 'open-mirror' });
    expect(first.details).toEqual([
      'User.name has 2 mirrors open to anonymous and authenticated: UserFilter.name and UserPatch.name',
      'User.salary has 2 mirrors open to anonymous and authenticated: UserFilter.salary and UserPatch.salary',
    ]);
    expect(rest.map(({ kind }) => kind)).toEqual(['schema-mismatch']);
    const line = parse(first.mend.split('policy: ')[1]);
    expect(ofKind({ ...policy, ...line }, 'open-mirror')).toEqual([]);
  });

  test.each([
    ['nothing is hidden', ALLOW_ALL, 0],
    ['the hidden field has no mirror', hide('User.nick'), 0],
    ['its mirrors are restricted too', hide('*.salary'), 0],
    ['inference is turned off', { ...hide('User.salary'), mirrors: { infer: false } }, 0],
    [
      'a guarded field has a filter',
      { ...ALLOW_ALL, guards: { 'User.name': 'has(claims.hr)' } },
      1,
    ],
    ['a field is not allowed', { roles: { everyone: { allow: ['Query.users', 'User.id'] } } }, 1],
  ])('when %s, the findings are counted', (_name, policy, count) => {
    expect(ofKind(policy, 'open-mirror')).toHaveLength(count);
  });

  const warnings = ({ logs }) => logs.filter(({ warning }) => warning?.includes('mirrors'));
  const reloadWith = async (proxy, policy) => {
    const loads = () => proxy.logs.filter(({ result }) => result === 'loaded').length;
    const before = loads();
    writeFileSync(proxy.settings.policy, JSON.stringify(policy));
    await expect.poll(loads).toBeGreaterThan(before);
  };

  test('serve warns once, when a policy first leaves a mirror open', async () => {
    const proxy = await startProxy({ sdl: SDL, policy: hide('User.nick') });
    expect(warnings(proxy)).toEqual([]);
    await reloadWith(proxy, hide('User.salary'));
    await reloadWith(proxy, hide('User.name'));
    expect(warnings(proxy)).toEqual([
      expect.objectContaining({ warning: expect.stringContaining('User.salary') }),
    ]);
  });

  test.each([
    [{}, 1],
    [{ mirrors: { infer: true } }, 0],
    [{ onHidden: 'audit' }, 0],
  ])('serve starts with %j and warns %i times', async (more, count) => {
    const proxy = await startProxy({ sdl: SDL, policy: { ...hide('User.salary'), ...more } });
    expect(warnings(proxy)).toHaveLength(count);
  });
});

describe('with the key', () => {
  const possible = (field, mirrors = {}) => ofKind({ ...hide(field), mirrors }, 'possible-mirror');

  test.each([
    ['User.salary', 'UserFilter.salaryBand may stand for User.salary'],
    ['User.bonus', 'Mutation.award(bonus:) may stand for User.bonus'],
    [
      'Post.score',
      'Free text or JSON in Query.posts(sort:) and Query.posts(where:) may reach Post.score',
    ],
  ])('check reports what may mirror %s, and either line ends that', (field, cause) => {
    const findings = possible(field);
    expect(findings).toEqual([expect.objectContaining({ cause: expect.stringContaining(cause) })]);
    const [, also, except] = /(also: \{.*\}).*(except: \[.*\])/.exec(findings[0].mend);
    expect(possible(field, parse(also))).toEqual([]);
    expect(possible(field, parse(except))).toEqual([]);
  });

  test.each(['User.name', 'User.nick', 'User.limit', 'User.title', 'Query.posts'])(
    '%s gives no finding',
    (field) => {
      expect(possible(field)).toEqual([]);
    },
  );

  test.each([
    [
      hide('User.salary'),
      'UserPatch.salary',
      [
        'it writes User.salary (inferred from Mutation.updateUser), which is hidden',
        '"User.salary" is restricted to admin',
      ],
    ],
    [
      { ...hide('User.salary'), mirrors: { also: { 'UserFilter.salaryBand': 'User.salary' } } },
      'UserFilter.salaryBand',
      [
        'it stands for User.salary (given under mirrors.also), which is hidden',
        '"User.salary" is restricted to admin',
      ],
    ],
    [
      { ...ALLOW_ALL, guards: { 'User.name': 'has(claims.hr)' } },
      'UserFilter.name',
      [
        'it filters, sorts or groups by User.name (inferred from Query.users), and would tell what the guard on User.name withholds',
      ],
    ],
  ])('under %j, %s has its reasons', (policy, coordinate, expected) => {
    const inspector = inspect(SDL, { mirrors: {}, ...policy });
    const { reasons } = inspector.visibility(inspector.held([]));
    const steps = explainHidden(reasons, inspector.rules.index.byCoordinate.get(coordinate));
    expect(steps.map(({ why }) => why)).toEqual(expected);
  });
});

describe('copies, and filters beyond a relation', () => {
  const sdl = `
    type Query { users(filter: UserFilter): [User] rows(filter: UserFilter): [Row] teams: [Team] totals: Totals badge: UserBadge }
    type Mutation { deleteUser(id: ID!): UserDeleteResponse }
    type User { id: ID name: String pay: Int age: Int posts: [Post] postsConnection: PostConnection }
    type UserDeleteResponse { id: ID name: String pay: Int }
    type UserBadge { id: ID pay: Int }
    type Row { id: ID age: Int }
    type Team { id: ID name: String pay: Int slug: String }
    type Post { id: ID slug: String fee: Int }
    type PostConnection { nodes: [Post] }
    type Totals { fee: IntAggregate }
    type IntAggregate { min: Int max: Int }
    input UserFilter { id: ID age: Int slug: String }
  `;
  const possible = (policy) =>
    checkPolicy(policyFile({ mirrors: {}, ...policy }), schemaOf(sdl)).findings.filter(
      ({ kind }) => kind === 'possible-mirror',
    );
  const guard = (...fields) => ({
    ...ALLOW_ALL,
    guards: Object.fromEntries(fields.map((field) => [field, 'has(claims.hr)'])),
  });

  describe.each([
    ['restricted', hide],
    ['guarded', guard],
  ])('of a %s field', (_name, keep) => {
    test.each([
      ['User.pay', 'UserDeleteResponse.pay'],
      ['User.age', 'Row.age'],
      ['User.posts', 'User.postsConnection'],
      ['Post.fee', 'Totals.fee'],
      ['Post.slug', 'UserFilter.slug'],
    ])('%s has the suspect %s, until either line ends that', (field, suspect) => {
      const findings = possible(keep(field));
      expect(findings.map(({ cause }) => cause)).toEqual([
        `${suspect} may stand for ${field}, which is kept from some callers.`,
      ]);
      const [, also, except] = /(also: \{.*\}).*(except: \[.*\])/.exec(findings[0].mend);
      expect(possible({ ...keep(field), mirrors: parse(also) })).toEqual([]);
      expect(possible({ ...keep(field), mirrors: parse(except) })).toEqual([]);
    });

    test.each([[['Team.pay']], [['User.pay', 'UserDeleteResponse.pay']]])(
      '%j gives no finding',
      (fields) => {
        expect(possible(keep(...fields))).toEqual([]);
      },
    );
  });
});

test('free text that sorts may cross a relation, and a search does not', () => {
  const sdl = `
    type Query { posts(sort: [String], search: String): [Post] }
    type Post { id: ID writer: Writer } type Writer { id: ID phone: String }
  `;
  const policy = policyFile({ ...hide('Writer.phone'), mirrors: {} });
  expect(checkPolicy(policy, schemaOf(sdl)).findings.map(({ cause }) => cause)).toEqual([
    'Free text or JSON in Query.posts(sort:) may reach Writer.phone, which is kept from some callers.',
  ]);
});
