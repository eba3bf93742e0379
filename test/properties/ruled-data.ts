/** Data that conditions can tell apart, and whose every text says where it is from. */
import { getNamedType } from 'graphql';
import { dataOf, hash } from './upstream.ts';

/** The roots of a subscription's events. Any other operation runs on the first. */
export const ROOTS = ['', 'second', 'third'].map((trail) => ({ trail, place: trail }));

const WORD = /«[^»]*»/g;
export const wordsIn = (text) => text.match(WORD) ?? [];

/**
 * `origins` tells which field of which object each text or error message is from, as `{ source,
 * parent, name }`. An object has its own `origin` in the same form. `failures` in a thousand values are errors, beside the usual ones.
 */
export function ruledData(failures) {
  const origins = new Map();

  function mark(value, origin, place) {
    if (Array.isArray(value)) {
      return value.map((item, at) => mark(item, origin, `${place}/${at}`));
    }
    const word = `«${place}»`;
    origins.set(word, origin);
    const mayFail = origin.name !== '_entities';
    if (value instanceof Error || (mayFail && hash(`${place}!`) < failures)) {
      return Object.assign(new Error(`No ${word}`), { extensions: { code: 'DOWN' } });
    }
    if (value === null) {
      return null;
    }
    if (typeof value === 'object') {
      return { ...value, origin, place };
    }
    const roll = hash(place);
    const { name } = getNamedType(origin.parent.getFields()[origin.name].type);
    return { ID: roll % 3 ? 'u1' : 'u2', Int: roll % 4, String: word, Json: word }[name] ?? value;
  }

  function fieldValue(schema, parent, name, source, args) {
    const origin = { source, parent, name };
    const chosen = name === 'lookup' ? `:${args.id}` : '';
    const place = `${source.place}/${parent}.${name}${chosen}`;
    if (name !== '_entities') {
      return mark(dataOf(schema, parent, name, { trail: source.trail + chosen }), origin, place);
    }
    const entity = ({ __typename }, at) => ({ __typename, trail: `${source.trail}/entity${at}` });
    return mark(args.representations.map(entity), origin, place);
  }

  return { origins, fieldValue };
}
