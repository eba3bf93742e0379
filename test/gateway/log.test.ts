import { describe, expect, test } from 'vitest';
import { startProxy } from '../support/proxy.ts';

const sdl = `type Query { ping(patch: Patch): Int vault: Vault profile(id: ID): String orders(owner: ID): String }
  type Vault { gold: Int } input Patch { nick: String rank: Int }`;
const data = { ping: 1, vault: { gold: 2 }, profile: 'p', orders: ({ owner }) => owner };
const policy = `version: 1
roles: { everyone: { allow: ["*"] } }
restrict:
  Vault.gold: { all: [admin, mfa] }
  Patch.rank: admin
guards:
  Query.profile: args.id == claims.sub
presets:
  Query.orders(owner:): { claim: sub }
`;

async function entryFor(text, query, variables) {
  const { send, logs } = await startProxy({ sdl, data, policy: text });
  const answer = await send(query, { variables });
  const id = answer.headers.get('x-request-id');
  expect(answer.text).not.toContain(id);
  return { answer, logs, entry: logs.find((line) => line.id === id) };
}

describe("a refusal's log entry", () => {
  test('tells hidden from unknown, and follows the reasons to the rule', async () => {
    const { entry } = await entryFor(policy, '{ vault { __typename } nonesuch }');
    expect(entry).toMatchObject({ code: 'GRAPHQL_VALIDATION_FAILED', unknown: ['Query.nonesuch'] });
    expect(entry.hidden).toEqual([
      {
        coordinate: 'Query.vault',
        rule: 'restricted',
        at: expect.stringMatching(/policy\.yaml:4$/),
        because: [
          'Query.vault: its type Vault is hidden',
          'Vault: it has nothing left, since Vault.gold and the like are hidden',
          'Vault.gold: "Vault.gold" is restricted to admin and mfa',
        ],
      },
    ]);
  });

  test('covers variables, without their values', async () => {
    const { entry, logs } = await entryFor(policy, 'query ($p: Patch) { ping(patch: $p) }', {
      p: { rank: 1, hunter2: 1, nick: ['hunter2'] },
    });
    expect(entry).toMatchObject({
      code: 'BAD_USER_INPUT',
      hidden: [{ coordinate: 'Patch.rank' }],
      unknown: ['Patch.?'],
    });
    expect(JSON.stringify(logs)).not.toContain('hunter2');
  });

  test('names the guard that denied a field', async () => {
    const { entry } = await entryFor(policy, '{ profile(id: "u2") }');
    expect(entry.denied).toEqual([
      { coordinate: 'Query.profile', guard: expect.stringMatching(/:7$/) },
    ]);
  });

  test('explains a nullified field', async () => {
    const { entry } = await entryFor(`${policy}onHidden: nullify`, '{ ping vault { __typename } }');
    expect(entry).toMatchObject({
      code: 'FIELD_UNAVAILABLE',
      hidden: [{ coordinate: 'Query.vault' }],
    });
  });

  test('is not written for a request that passes', async () => {
    expect((await entryFor(policy, '{ ping }')).entry).toBeUndefined();
  });
});

describe('audit mode', () => {
  const audit = `${policy}limits: { cost: 1 }\nonHidden: audit`;

  test('announces itself at start', async () => {
    const { logs } = await startProxy({ sdl, policy: audit });
    expect(logs).toContainEqual(
      expect.objectContaining({ level: 'warn', message: expect.stringContaining('NOT enforced') }),
    );
  });

  test.each([
    [
      '{ vault { gold } }',
      { vault: { gold: 2 } },
      {
        would: 'refuse',
        uses: ['Query.vault', 'Vault.gold'],
        hidden: [{ rule: 'restricted' }, {}],
      },
    ],
    [
      '{ profile(id: "u2") }',
      { profile: 'p' },
      { would: 'run', denied: [{ coordinate: 'Query.profile' }] },
    ],
    ['{ orders }', { orders: null }, { would: 'run', presets: ['Query.orders(owner:)'] }],
    [
      '{ ping }',
      { ping: 1 },
      { would: 'run', roles: ['everyone', 'authenticated'], hidden: [], denied: [] },
    ],
  ])('lets %s run, and logs what the policy would have done', async (query, expected, logged) => {
    const { answer, entry } = await entryFor(audit, query);
    expect(answer.body).toEqual({ data: expected });
    expect(entry).toMatchObject({ message: 'audit', ...logged });
  });
});
