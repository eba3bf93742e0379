/**
 * One generated case with a backend that fails. Each hidden name ends in X, and is a
 * near miss of a visible one. Each preset's value is a word that stands nowhere else.
 */
import fc from 'fast-check';
import { buildSchema, parse, print } from 'graphql';
import { hide } from '../support/policies.ts';
import { drawn } from './dice.ts';
import { elementsOf } from './elements.ts';
import { DIALECTS } from './failing-dialects.ts';
import { QUOTES, SHAPES } from './failing-upstream.ts';
import { drawRequest } from './operations.ts';
import { FORMATS } from './servers.ts';
import { callerOf } from './worlds.ts';

const LABEL = 'label(note: String, day: Day, langX: String): String';
const FIND = '(where: Filter, note: String, noteX: String, tenantX: ID)';
const SDL = `
  scalar Day
  enum Color { RED GREEN GREENX }
  input Range { from: Day until: Day untilX: Day }
  input Filter {
    name: String nameX: String color: Color day: Day days: [Day!] range: Range shopX: ID dayX: Day
  }
  interface Node { ${LABEL} }
  type Book implements Node { ${LABEL} title: String titleX: String color: Color }
  type Shop implements Node { ${LABEL} title: String }
  type Query {
    find${FIND}: [Book!]
    book(day: Day, color: Color, note: String, tenantX: ID): Book!
    bookX: Book
    node(where: Filter): Node
  }
  type Mutation { save${FIND}: Book }
  type Subscription { saved${FIND}: Book }`;
const schema = buildSchema(SDL);
const elements = elementsOf(schema);

const HIDING = hide(
  'Color.GREENX',
  'Filter.nameX',
  'Book.titleX',
  'Query.bookX',
  '*.*(noteX:)',
  '*.*(tenantX:)',
  '*.*(langX:)',
  'Filter.shopX',
  'Filter.dayX',
  'Range.untilX',
);
const PRESETS = {
  'Filter.shopX': { value: 'north7' },
  'Filter.dayX': { value: 'monday7' },
  'Range.untilX': { value: 'friday7' },
  'Query.find(tenantX:)': { claim: 'sub' },
  'Query.book(tenantX:)': { value: 70707 },
  'Mutation.save(where:)': { path: 'nameX', value: 'south7' },
  'Shop.label(langX:)': { value: 'welsh7' },
};
const CLAIMS = { sub: 'ann7', scope: '' };
const caller = callerOf({ schema, elements, policy: HIDING }, CLAIMS);
export const PRESET_VALUES = Object.values(PRESETS).map(({ value }) => String(value ?? CLAIMS.sub));

const DRIFTS = [
  ...['title', 'book', 'note', 'name', 'color', 'day', 'GREEN'].flatMap((from) => [
    { from },
    { from, to: `${from}s`.replace('days', 'daily') },
  ]),
  ...['find', 'label', 'Filter', 'Range'].map((from) => ({ from, adds: 'ownerX' })),
  ...['shopX', 'tenantX'].map((from) => ({ from, to: `${from}X` })),
];

const GUESSES = ['titleX', 'shopX', 'tenantX', 'otherX', ...PRESET_VALUES, 'east7'];
const PRIVATE_NAMES = ['_scrim_0', '$_scrim_1', '_scrim_type', 'label0_scrim_Shop'];
const SUGGESTIONS = ['Did you mean "titleX"?', "No. Did you mean 'otherX'?"];
export const LIKE_MISFITS = [
  'Cannot query field "titleX" on type "Book".',
  'Value "GREENX" does not exist in "Color" enum.',
  'Expected value of type "Day", found "x"; No.',
  'Variable "$v0" got invalid value "x"; No.',
  'Variable "$_scrim_0" got invalid value "x" at "_scrim_0.dayX"; No.',
  'Variable "$_scrim_0" has invalid value at .dayX: No.',
  "Variable '_scrim_0' has an invalid value: No.",
];
const NOTES = [
  ['a note', 'it\'s "é"\n'],
  GUESSES,
  GUESSES,
  PRIVATE_NAMES,
  SUGGESTIONS,
  LIKE_MISFITS,
];
const BAD_DAYS = ['bad', 'bad', 'bad; "a" at \'b\'', 'bad north7', 'bad _scrim_0', 'bad titleX'];

const REASONS = [() => 'A day is written YYYY-MM-DD', (value) => `Not a day: ${value}`];
const WORDS = [
  () => 'That is not allowed.',
  (echo) => `Key (note)=(${echo}) is taken.`,
  (echo) => `There is no "${echo}".`,
  (echo) => echo,
  (echo) => echo,
];
const MEMBERS = [
  () => ({}),
  () => ({ extensions: { code: 'constraint-violation' } }),
  (echo) => ({ extensions: { code: 'BAD_USER_INPUT', given: [echo], field: { note: echo } } }),
  (echo) => ({ extensions: { counts: { [echo]: 1 } } }),
  (echo) => ({ errcode: '23505', detail: `Failing row contains (${echo}).`, hint: null }),
  () => ({ extensions: { classification: 'DataFetchingException' }, errorType: 'Conflict' }),
];

function drawFailure({ pick, chance }) {
  const status = pick([200, 200, 200, 200, 400, 401, 403, 429, 500, 503]);
  return {
    status,
    headers: status >= 429 && chance(0.8) ? { 'retry-after': '7' } : {},
    shape: pick(Object.keys(SHAPES)),
    words: pick(WORDS),
    members: pick(MEMBERS),
    suggests: chance(0.15),
    quotesAll: chance(0.2) && pick(Object.keys(QUOTES)),
    extensions: chance(0.3) ? { requestId: 'r1' } : undefined,
  };
}

export const wordsIn = (json) => json.replaceAll('\\n', ' ').match(/\w+/g) ?? [];

/** Puts other texts in place of those that `drawRequest` gives to strings and custom scalars. */
function withTexts({ pick, chance }, text, badShare) {
  const escaped = (letter) => `\\u00${letter.charCodeAt(0).toString(16)}`;
  const note = () =>
    JSON.stringify(pick(pick(NOTES))).replace(/(?<=^")\w/, (it) =>
      chance(0.15) ? escaped(it) : it,
    );
  const day = () => JSON.stringify(chance(badShare) ? pick(BAD_DAYS) : 'today');
  return text.replace(/"u[12]"|"text"|\b7\b/g, (found) => (found[1] === 'u' ? note() : day()));
}

/** `trouble` is 'drift', 'scalar' or 'own'. The dialects take turns, so that each one occurs. */
export function failingWorlds(trouble, requests) {
  return drawn((dice) => Object.keys(DIALECTS).map((it) => drawWorld(dice, it, trouble, requests)));
}

function drawWorld(dice, dialect, trouble, requests) {
  const { pick, chance, some, times } = dice;
  const policy = { ...HIDING, presets: Object.fromEntries(some(Object.entries(PRESETS), 0.55)) };
  const isBare = chance(0.35);
  const server = {
    dialect,
    format: pick(Object.keys(FORMATS)),
    scalar: { reason: pick(REASONS), isBare, code: isBare && chance(0.5) ? 'BAD_DAY' : undefined },
  };
  const config = { maskErrors: chance(0.1) };

  function request() {
    const { query, variables } = drawRequest(dice, caller.view, schema);
    if (query.includes('meta')) {
      return request();
    }
    const badShare = { drift: 0.02, scalar: 0.4, own: 0 }[trouble];
    const sent = {
      query: withTexts(dice, query, badShare),
      variables: JSON.parse(withTexts(dice, JSON.stringify(variables), badShare)),
    };
    return {
      ...sent,
      words: wordsIn(JSON.stringify([print(parse(sent.query)), sent.variables])),
      drift: trouble === 'drift' ? pick(DRIFTS) : undefined,
      failure: trouble === 'own' ? drawFailure(dice) : undefined,
    };
  }

  const world = { sdl: SDL, policy, config, server, caller };
  const text = `\n${JSON.stringify([server, config, Object.keys(policy.presets)])}`;
  return {
    ...world,
    requests: times(requests, requests, request),
    [fc.toStringMethod]: () => text,
  };
}
