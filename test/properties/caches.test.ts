import { createServer } from 'node:http';
import fc from 'fast-check';
import { buildSchema } from 'graphql';
import { expect, test } from 'vitest';
import { save } from '../support/operations.ts';
import { startProxy } from '../support/proxy.ts';
import { listen } from '../support/upstream.ts';
import { drawn, runs, tally } from './dice.ts';
import { ask, SETTINGS, scrimOf, upstreamOf } from './upstream.ts';
import { about, drawWorld } from './worlds.ts';

/**
 * Three stages, with a new policy and then a new schema. Every caller sends the same few documents
 * in each.
 */
function drawHistory(dice) {
  const first = drawWorld(dice, { callers: 3, requests: 1, faulty: 0.1 });
  const stages = [
    first,
    drawWorld(dice, { callers: 0, sdl: first.sdl }),
    drawWorld(dice, { callers: 0 }),
  ];
  const requests = first.callers.flatMap((caller) => caller.requests);
  // A caller with the same roles and other claims shares a view and its plans.
  const claims = first.callers.flatMap(({ claims }) => [
    claims,
    claims && { ...claims, sub: 'u3' },
  ]);
  const visit = () => {
    const { query, redraw } = dice.pick(requests);
    return { claims: dice.pick(claims), query, variables: redraw() };
  };
  const history = stages.map((world, at) => ({
    world,
    visits: dice.times([14, 6, 2][at], [14, 6, 2][at], visit),
  }));
  return Object.assign(history, {
    [fc.toStringMethod]: () => stages.map((world) => fc.stringify(world)).join(''),
  });
}

const CROWDED = `
  enum Stage { OPEN HELD }
  input Filter { tenant: ID }
  type Query { list(where: Filter): String  mine(key: ID): String  stage: Stage  stages: [Stage]  inner: Query }`;
const ROLES = ['deep', 'rich', 'seer', 'free', 'stranger', 'curious'];
const DOCUMENTS = [
  'query($key: ID, $skip: Boolean!) { stages @skip(if: $skip) a: mine(key: $key) b: mine(key: "u1") list }',
  'query($type: String!) { __type(name: $type) { name fields { name } enumValues { name } } }',
  '{ inner { inner { list } } }',
  '{ stage stagez }',
];

/**
 * Chance seldom gives requests that differ in just one part of a cache's key. Here nearly all of
 * them do.
 */
function drawCrowdedHistory({ pick, some, times, chance }) {
  const schema = buildSchema(CROWDED);
  const policy = () => ({
    version: 1,
    roles: {
      everyone: { allow: ['*'] },
      deep: { limits: { depth: 3 } },
      rich: { limits: { cost: 100 } },
    },
    restrict: { [pick(['Stage.HELD', 'Query.stage'])]: 'seer' },
    presets: { 'Query.list(where:)': { path: 'tenant', claim: 'sub', unless: 'free' } },
    guards: { 'Query.mine': pick(['args.key == claims.sub', '"stranger" in roles']) },
    limits: { depth: 2, cost: 1 },
    introspection: 'curious',
  });
  /** One document from one caller, and then again with each thing changed in turn. */
  function neighbours(query) {
    const roles = some(ROLES, 0.85);
    const variables = { key: 'u1', skip: chance(0.5), type: 'Stage' };
    const first = { claims: { sub: 'u1', roles }, query, variables };
    const toggled = (role) =>
      roles.includes(role) ? roles.filter((held) => held !== role) : [...roles, role];
    return [
      first,
      { ...first, claims: { sub: 'u2', roles } },
      ...ROLES.map((role) => ({ ...first, claims: { sub: 'u1', roles: toggled(role) } })),
      ...[{ key: 'u2' }, { skip: !variables.skip }, { type: 'Query' }].map((change) => ({
        ...first,
        variables: { ...variables, ...change },
      })),
    ];
  }
  const history = times(2, 2, () => ({
    world: { sdl: CROWDED, schema, policy: policy() },
    visits: DOCUMENTS.flatMap(neighbours),
  }));
  return Object.assign(history, {
    [fc.toStringMethod]: () => JSON.stringify(history.map(({ world }) => world.policy)),
  });
}

test.each([
  ['generated schemas', drawHistory, 2],
  ['requests that are nearly alike', drawCrowdedHistory, 1],
])(
  '6. a warm scrim and a cold one agree, across callers and reloads: %s',
  async (_, draw, count) => {
    const sdl = 'type Query { a: Int }';
    let upstream = upstreamOf(buildSchema(sdl));
    const server = createServer(async (request, response) => {
      const body = Buffer.concat(await request.toArray()).toString();
      const answer = await upstream.fetch('', { headers: new Headers(request.headers), body });
      response.setHeaders(answer.headers).end(await answer.text());
    });
    const warm = await startProxy({
      sdl,
      upstream: { url: await listen(server) },
      config: SETTINGS,
    });
    const seen = tally();

    const property = fc.asyncProperty(drawn(draw), async (history) => {
      const known = new Set();
      for (const { world, visits } of history) {
        upstream = upstreamOf(world.schema, world.server);
        save(warm.settings.schema[0], world.sdl);
        save(warm.settings.policy, world.policy);
        await warm.server.reload();
        for (const visit of visits) {
          await about(visit, visit, async () => {
            const { seen: answer, refusal } = await ask(fetch, warm.url, visit.claims, visit);
            const cold = await scrimOf(world)(visit.claims, visit);
            expect([answer.status, answer.text]).toEqual([cold.seen.status, cold.seen.text]);
            expect(upstream.received.splice(0)).toEqual(cold.received);
            seen.count({ repeats: !refusal && known.has(visit.query), refuses: refusal });
            known.add(visit.query);
          });
        }
      }
    });
    await fc.assert(property, runs(count));
    seen.expectShares({ repeats: 0.25, refuses: 0.1 });
  },
);
