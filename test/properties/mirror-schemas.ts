/** Schemas that are generated from a few tables, so that each mirror is known without inference. */
import { pascal, STYLES } from './mirror-styles.ts';

const TABLES = [['user'], ['order'], ['review'], ['order', 'line']];
/** Tables share these names, and some are the start or the end of another. */
const COLUMNS = [
  ['salary', 'Int'],
  ['salary band', 'String'],
  ['base salary', 'Int'],
  ['name', 'String'],
  ['nick name', 'String'],
  ['email', 'String'],
  ['cost', 'Int'],
  ['costume', 'String'],
  ['created at', 'String'],
  ['topic', 'Topic'],
];
const TO_ONE = ['buyer', 'manager', 'last editor'];
const TO_MANY = ['notes', 'entries', 'saved items'];

/** These have the names of columns, and stand for none. */
const DECOYS = `
  enum Topic { SALARY NAME COST_DESC }
  input Letter { name: String email: String }
  type Forecast { text: String }`;

function drawTables(dice, style) {
  const { pick, some, chance } = dice;
  const chosen = new Set([pick(TABLES), pick(TABLES), ...some(TABLES, 0.25)]);
  const tables = [...chosen].map((words) => ({ words, name: style.typeName({ words }) }));
  for (const table of tables) {
    const part = (text, rest) => {
      const words = text.split(' ');
      const name = style.fieldName({ words });
      return { words, name, coordinate: `${table.name}.${name}`, ...rest };
    };
    const columns = [
      ['id', 'Int'],
      ['tenant', 'String'],
      ...new Set([pick(COLUMNS), ...some(COLUMNS, 0.3)]),
    ];
    table.hasCursors = chance(0.5);
    table.columns = columns.map(([text, type]) => part(text, { type, isRequired: chance(0.2) }));
    table.relations = some([...TO_ONE, ...TO_MANY], 0.25).map((text) =>
      part(text, { target: pick(tables), isMany: TO_MANY.includes(text) }),
    );
  }
  return tables;
}

/**
 * `links` holds `{ mirror, original, use }` for each mirror and each column or relation that it
 * stands for. `aggregates` and `lists` hold the fields that a style has marked so, and `unnamed` the
 * links that no name shows.
 */
export function drawMirroredSchema(dice) {
  const styleName = dice.pick(Object.keys(STYLES));
  const style = STYLES[styleName];
  const tables = drawTables(dice, style);
  const parts = [DECOYS, style.shared];
  const links = [];
  const aggregates = [];
  const lists = [];

  function printMember(member, coordinateOf) {
    const { text = member, of = [], use, args, returns, over } = member;
    const coordinate = coordinateOf(text.match(/\w+/)[0]);
    links.push(...of.map((original) => ({ mirror: coordinate, original, use })));
    if (over) {
      aggregates.push({ coordinate, table: over });
    }
    if (member.lists) {
      lists.push({ coordinate, ...member.lists });
    }
    const printed = args?.map((arg) => printMember(arg, (name) => `${coordinate}(${name}:)`));
    return printed ? `${text}(${printed.join(', ')}): ${returns}` : text;
  }
  const definition = (keyword) => (name, members) => {
    const printed = members.map((member) => printMember(member, (inner) => `${name}.${inner}`));
    parts.push(`${keyword} ${name} {\n  ${printed.join('\n  ')}\n}`);
  };

  const queries = ['forecast(name: String, cost: Int, topic: Topic): Forecast'];
  const mutations = ['sendLetter(input: Letter, salary: Int): Boolean'];
  const writer = {
    type: definition('type'),
    input: definition('input'),
    enumeration: definition('enum'),
    query: (...fields) => queries.push(...fields),
    mutation: (...fields) => mutations.push(...fields),
  };
  for (const table of tables) {
    style.define(table, writer);
  }

  // One input filters every table, and one sort has a value under another name.
  const everyColumn = tables.flatMap(({ columns }) => columns);
  const sharedField = ({ name, type }) => ({
    text: `${name}: ${type}`,
    of: everyColumn.filter((column) => column.name === name),
    use: 'filter',
  });
  const unnamed = [];
  if (dice.chance(0.4)) {
    const byName = new Map(dice.some(everyColumn, 0.3).map((column) => [column.name, column]));
    writer.input('CommonFilter', ['isRecent: Boolean', ...[...byName.values()].map(sharedField)]);
    writer.enumeration('Ranking', ['BEST', 'PAY']);
    unnamed.push({ mirror: 'Ranking.PAY', original: dice.pick(everyColumn), use: 'filter' });
    queries.push(
      ...tables.map(
        (it) => `find${pascal(it)}s(filter: CommonFilter, sort: Ranking): [${it.name}!]`,
      ),
    );
  }
  writer.type('Query', queries);
  writer.type('Mutation', mutations);
  return { sdl: parts.join('\n'), styleName, tables, links, unnamed, aggregates, lists };
}
