/**
 * One generated case: a schema, a policy, callers with what the model says that each sees, and
 * their requests.
 */
import fc from 'fast-check';
import { buildSchema, parseType, typeFromAST } from 'graphql';
import { ALLOW_ALL } from '../support/policies.ts';
import { drawn } from './dice.ts';
import { elementsOf } from './elements.ts';
import { readingOf } from './model-policy.ts';
import { hiddenBy, sdlWithout } from './model-view.ts';
import { drawRequest, misspell } from './operations.ts';
import { drawCaller, drawPolicy } from './policies.ts';
import { drawSchema } from './schemas.ts';
import { drawServer } from './servers.ts';

/**
 * `faulty` is the share of requests that are made to miss the view. An open world's policy allows
 * everything.
 */
export const worlds = (options) => drawn((dice) => drawWorld(dice, options));

export function drawWorld(
  dice,
  { callers = 2, requests = 0, faulty = 0.2, isOpen = false, sdl = '' },
) {
  sdl ||= drawSchema(dice, !isOpen);
  const schema = buildSchema(sdl, { assumeValidSDL: true });
  const elements = elementsOf(schema);
  const policy = isOpen ? ALLOW_ALL : drawPolicy(dice, schema);
  const names = elements.map(({ definition }) => definition.name);

  function requestFor(view) {
    const fault =
      dice.chance(faulty) &&
      dice.pick(['schema', 'schema', 'document', 'values', 'values', 'variables']);
    const { query, variables, redraw } = drawRequest(
      dice,
      fault === 'schema' || !view ? schema : view,
      schema,
    );
    if (fault === 'document') {
      return { query: misspell(dice, query, names), variables, redraw };
    }
    if (fault === 'values') {
      return {
        query,
        variables: redraw((type) => typeFromAST(schema, parseType(String(type))) ?? type),
        redraw,
      };
    }
    if (fault !== 'variables') {
      return { query, variables, redraw };
    }
    const given = Object.entries(JSON.parse(misspell(dice, JSON.stringify(variables), names)));
    const spoilt = given.map(([name, value]) => [
      name,
      dice.chance(0.3) ? dice.pick([null, 'RE', {}, [1]]) : value,
    ]);
    return { query, variables: Object.fromEntries(spoilt), redraw };
  }

  function caller() {
    const modelled = callerOf({ schema, elements, policy }, drawCaller(dice));
    return {
      ...modelled,
      requests: dice.times(requests, requests, () => requestFor(modelled.view)),
    };
  }

  const server = drawServer(dice);
  const text = `\n${sdl}\n${JSON.stringify(policy)}\n${JSON.stringify(server)}\n`;
  return {
    sdl,
    schema,
    elements,
    policy,
    server,
    callers: dice.times(callers, callers, caller),
    [fc.toStringMethod]: () => text,
  };
}

/** What the model says of the caller who has these claims. */
export function callerOf({ schema, elements, policy }, claims, mirrorsOf) {
  const reading = readingOf(policy, elements, claims);
  const hidden = hiddenBy(schema, elements, reading, mirrorsOf?.(reading));
  const viewSdl = sdlWithout(elements, hidden);
  return { claims, ...reading, hidden, viewSdl, view: viewSdl && buildSchema(viewSdl) };
}

/** Runs `check`, and has a failure say whose request it was. */
export async function about({ claims }, { query, variables }, check) {
  try {
    await check();
  } catch (error) {
    error.message += `\nClaims: ${JSON.stringify(claims)}\n${query ?? ''}\nVariables: ${JSON.stringify(variables)}`;
    throw error;
  }
}
