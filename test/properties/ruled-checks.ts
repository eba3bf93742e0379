/** Compares one response under rules with the model. */
import { expect } from 'vitest';
import { readsSelf } from './model-conditions.ts';
import { modelRuledResponse } from './model-ruled-response.ts';
import { runUpstream } from './model-ruled-run.ts';
import { wordsIn } from './ruled-data.ts';
import { withSortedKeys } from './servers.ts';

const MASKED = 'The upstream reported an error.';

/**
 * Needs no document: each text in a response says where it is from, and the caller must be allowed
 * every object and field on the way there.
 */
export function checkOrigins(text, { origins }, { conditions, hidden, byCoordinate }) {
  function isAllowed({ source, parent, name }) {
    const coordinate = `${parent}.${name}`;
    const guards = conditions.guardsOn(byCoordinate.get(coordinate));
    const needsArguments = ({ tree, fetch }) => fetch?.from || /namesMe/.test(JSON.stringify(tree));
    return (
      !hidden.has(coordinate) &&
      guards.every((guard) => needsArguments(guard) || conditions.isTrue(guard, source)) &&
      (!source.origin || (conditions.passes(source) && isAllowed(source.origin)))
    );
  }
  expect(wordsIn(text).filter((word) => !isAllowed(origins.get(word)))).toEqual([]);
}

/** As text, so that the order of the keys counts, unless the upstream has one of its own. */
const comparable = (data, { sortsKeys }) =>
  JSON.stringify(sortsKeys ? withSortedKeys(data) : data, (key, value) =>
    key.startsWith('meta') ? null : value,
  );
const valueAt = (data, path) => path.reduce((holder, key) => holder?.[key], data);
const startsWith = (path, start) => start.every((step, at) => path[at] === step);

/** The model's responses for one root: several, where a server's order of execution decides. */
function modelsOf(world, caller, selection, root) {
  const tree = runUpstream(world, caller, selection, root);
  const { dropsPaths } = world.server;
  const models = [];
  for (const distrustsNull of dropsPaths ? [false, true] : [false]) {
    let guesses = 0;
    for (let guess = 0; guess < 2 ** guesses; guess++) {
      const options = { guess, dropsPaths, distrustsNull };
      const model = modelRuledResponse(caller, selection, tree, options);
      guesses = Math.max(guesses, model.guesses);
      models.push(model);
    }
  }
  return models;
}

function checkErrors(body, model) {
  // Beneath a null, an error's path counts the items of a list as the upstream does.
  const isShown = ({ path }) => valueAt(body.data, path.slice(0, -1));
  function summary({ path, code, extensions, message, isMasked = message === MASKED }) {
    const place = isShown({ path }) ? path : path.filter((step) => typeof step === 'string');
    return `${place} ${isMasked ? 'masked' : (code ?? extensions?.code)} ${wordsIn(message ?? '')}`;
  }
  const errors = body.errors ?? [];
  const possible = model.errors.map(summary);
  const actual = errors.map(summary);
  expect(
    actual.filter((error) => !possible.includes(error)),
    `only ${possible.join('; ')}`,
  ).toEqual([]);

  const isCertain = (error) => !error.isMasked && !error.steps?.length && isShown(error);
  expect(actual).toEqual(expect.arrayContaining(model.errors.filter(isCertain).map(summary)));
  const isExplained = (start) => errors.some(({ path }) => startsWith(path, start));
  expect(model.nulls.filter((path) => isShown({ path }) && !isExplained(path))).toEqual([]);
  expect(errors.length > 0).toBe(model.errors.length > 0);

  for (const masked of errors.filter(({ message }) => message === MASKED)) {
    const isBeneath = ({ path }) => startsWith(path, masked.path);
    expect(errors.filter(isBeneath).length === 1 || !isShown(masked)).toBe(true);
  }
}

function check(given, model, { server }) {
  const body = server.omitsData ? { data: null, ...given } : given;
  expect(comparable(body.data, server)).toBe(comparable(model.data, server));
  if (!server.dropsPaths) {
    checkErrors(body, model);
  }
}

function fits(body, model, world) {
  try {
    check(body, model, world);
    return true;
  } catch {
    return false;
  }
}

function checkAmong(body, models, world) {
  const model = (models.length > 1 && models.find((it) => fits(body, it, world))) || models[0];
  check(body, model, world);
  const { passes, withholds, allowsOnSelf, deniesOnSelf } = model.facts;
  if (passes || withholds || allowsOnSelf || deniesOnSelf) {
    expect(body.extensions).toBeUndefined();
  }
  return { ...model.facts, masks: body.errors?.some(({ message }) => message === MASKED) };
}

/** Checks a query's or a mutation's response, and gives what the case covered. */
export const checkResponse = (body, selection, world, caller) =>
  checkAmong(body, modelsOf(world, caller, selection, world.roots[0]), world);

/** Checks a subscription's events, and gives what the case covered. */
export function checkEvents(bodies, selection, world, caller) {
  const [field] = selection.fieldsOf(selection.root, [selection.operation]);
  const roots = field?.element && !field.isDenied ? world.roots : world.roots.slice(0, 1);
  const rest = [...bodies];
  const covered = {};
  for (const root of roots) {
    const models = modelsOf(world, caller, selection, root);
    const mayBeDropped = models.some(({ rootCauses }) => rootCauses.includes('rule'));
    const sent = models.filter(({ rootCauses }) => String([...new Set(rootCauses)]) !== 'rule');
    const isSent = !mayBeDropped || sent.some((it) => rest[0] && fits(rest[0], it, world));
    if (isSent) {
      expect(rest).not.toEqual([]);
      checkAmong(rest.shift(), sent, world);
    }
    covered[isSent ? 'sendsEvent' : 'dropsEvent'] = true;
  }
  expect(rest).toEqual([]);
  return covered;
}

/** Whether some representation is no key, of a type on which a condition reads `self`. */
export function forgesRead({ schema, elements, key }, { conditions }, { representations = [] }) {
  return representations.some(({ __typename, ...given }) => {
    const names = Object.keys(given);
    const isKey = key ? String(names.toSorted()) === String(key.toSorted()) : names.length <= 1;
    const type = schema.getType(__typename);
    const fields = elements.filter(({ kind, holder }) => kind === 'field' && holder === type);
    const rules = [...conditions.ownRules(type), ...fields.flatMap(conditions.guardsOn)];
    return !isKey && rules.some(readsSelf);
  });
}

/** No name of scrim's own shows, but for those that the caller has used. */
export function checkPrivateNames(text, requests) {
  const namesIn = (text) => text.match(/\w*_scrim\w*/g) ?? [];
  const used = requests.flatMap(({ query }) => namesIn(query));
  expect(namesIn(text).filter((name) => !used.includes(name))).toEqual([]);
}
