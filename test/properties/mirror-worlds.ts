/** One generated case with mirrors: tables in some style, a policy that hides parts of them, and callers. */
import fc from 'fast-check';
import { buildSchema } from 'graphql';
import { drawn } from './dice.ts';
import { elementsOf } from './elements.ts';
import { drawMirroredSchema } from './mirror-schemas.ts';
import { mirrorsOf } from './model-mirrors.ts';
import { drawRequest } from './operations.ts';
import { callerOf } from './worlds.ts';

const ROLES = ['reader', 'staff', 'admin'];
const MINE = 'self.tenant == claims.sub';

function drawPolicy(dice, { tables, links, unnamed, lists, elements }) {
  const { pick, chance, some, times } = dice;
  const table = (max, draw) => Object.fromEntries(times(0, max, draw));
  const fields = tables.flatMap(({ columns, relations }) => [...columns.slice(1), ...relations]);
  const field = () =>
    (chance(0.25) ? pick(tables).columns[pick([0, 1, 1, 1])] : pick(fields)).coordinate;
  const condition = () =>
    pick([MINE, { when: MINE, unless: pick(ROLES) }, `${MINE} || "staff" in roles`]);
  const rootFields = elements.filter(({ owner }) => /^(Query|Mutation)$/.test(owner?.coordinate));
  const hidable = () => (chance(0.12) ? pick([pick(tables).name, 'Topic']) : field());

  const forced = some(lists, pick([0, 0.5, 1])).map(({ coordinate, argument, path }) => [
    `${coordinate}(${argument}:)`,
    { path, ...(chance(0.85) ? { claim: 'sub' } : { value: 'u1' }) },
  ]);
  const stamped = links
    .filter(
      ({ use, original, mirror }) =>
        use === 'write' && original.type === 'String' && !/UpdateInput\./.test(mirror),
    )
    .filter(() => chance(0.1))
    .map(({ mirror }) => [mirror, { claim: 'sub' }]);
  const excepted = () => {
    const { mirror } = pick(links);
    return chance(0.8) ? mirror : elements.find((it) => it.coordinate === mirror).owner.coordinate;
  };
  return {
    version: 1,
    roles: {
      everyone: {
        allow: ['*'],
        except: [
          ...times(0, 1, field),
          ...some(rootFields, pick([0, 0, 0.6])).map(({ coordinate }) => coordinate),
        ],
      },
      admin: { allow: ['*'] },
    },
    restrict: table(3, () => [hidable(), pick(ROLES)]),
    guards: table(2, () => [field(), chance(0.2) ? '"staff" in roles' : condition()]),
    objects: table(1, () => [pick(tables).name, condition()]),
    presets: Object.fromEntries([...forced, ...stamped]),
    mirrors: {
      infer: chance(0.93),
      except: chance(0.3) ? times(1, 4, excepted) : [],
      also: Object.fromEntries(
        some(unnamed, 0.7).map(({ mirror, original }) => [mirror, original.coordinate]),
      ),
    },
  };
}

/** Half of a caller's requests are made for the view that they would have without mirrors. */
export const mirrorWorlds = (options) => drawn((dice) => drawMirrorWorld(dice, options));

function drawMirrorWorld(dice, { callers, requests }) {
  const generated = drawMirroredSchema(dice);
  const schema = buildSchema(generated.sdl);
  const elements = elementsOf(schema);
  const policy = drawPolicy(dice, { ...generated, elements });
  const world = { ...generated, schema, elements, policy };

  function caller() {
    const claims = { sub: 'u1', scope: '', roles: dice.some(ROLES, 0.25) };
    const modelled = callerOf(world, claims, (reading) => mirrorsOf(world, reading));
    const open = requests > 0 && callerOf(world, claims).view;
    const count = modelled.view ? requests : 0;
    const request = () => drawRequest(dice, dice.pick([modelled.view, open]), schema);
    return { ...modelled, open, requests: dice.times(count, count, request) };
  }

  const text = `\n${world.sdl}\n${JSON.stringify(policy)}\n`;
  return {
    ...world,
    callers: dice.times(callers, callers, caller),
    [fc.toStringMethod]: () => text,
  };
}
