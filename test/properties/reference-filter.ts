/** The response filter done the obvious way: parse, rebuild, and print. The real one must agree. */
import { isJsonObject, own } from '../../src/text/json.ts';

/** The value is hidden. Its holder decides what takes its place. */
const WITHHELD = Symbol('withheld');
/** A non-null field below became null, which has its error already. */
const NULLED = Symbol('nulled');

const keyOf = (path) => path.join('.');

/** Gives `{ data, errors, extensions }`, with only a `path` and a `code` for each error. */
export function referenceFilter(result, { shape, names }) {
  const withheld = new Set();
  const dropped = new Map();
  const added = [];

  function place(value, shape, path, field) {
    const checked = value === null ? null : check(value, shape, path, field);
    if (checked === WITHHELD) {
      withheld.add(keyOf(path));
    }
    return typeof checked === 'symbol' && !shape.isNonNull ? null : checked;
  }

  function check(value, shape, path, field) {
    if (shape.kind === 'unchecked') {
      return value;
    }
    if (shape.kind === 'list') {
      return Array.isArray(value) ? list(value, shape.item, path, field) : WITHHELD;
    }
    if (shape.kind === 'enum') {
      return typeof value === 'string' && shape.isVisible(value) ? value : WITHHELD;
    }
    if (!isJsonObject(value)) {
      return WITHHELD;
    }
    const type = value[names.typename] ?? value.__typename;
    const actual = shape.kind === 'object' ? shape.shape() : shape.shapeOf(String(type));
    return actual ? object(value, actual, path) : WITHHELD;
  }

  function list(items, shape, path, field) {
    const placed = items.map((item, at) => place(item, shape, [...path, at], field));
    const gone = placed.flatMap((item, at) => (item === WITHHELD ? at : []));
    dropped.set(keyOf(path), gone);
    return placed.includes(NULLED) ? NULLED : placed.filter((item) => item !== WITHHELD);
  }

  function object(given, { upstreamFields, ownFields }, path) {
    const entries = [];
    for (const field of upstreamFields) {
      const at = [...path, field.upstreamKey];
      if (own(given, field.upstreamKey) !== undefined) {
        const value = place(given[field.upstreamKey], field.value, at, field);
        entries.push([field.key, value]);
        if (value === WITHHELD) {
          added.push({ path: at });
        }
      }
    }
    for (const { key, source, isNonNull } of ownFields) {
      entries.push([key, source === 'denied' && isNonNull ? NULLED : null]);
      if (source !== 'local') {
        const code = source === 'denied' ? 'FORBIDDEN' : 'FIELD_UNAVAILABLE';
        added.push({ path: [...path, key], code });
      }
    }
    const isNulled = entries.some(([, value]) => typeof value === 'symbol');
    return isNulled ? NULLED : Object.fromEntries(entries);
  }

  const data = place(result.data, shape, []);
  const isWithheld = ({ path }) => path.some((_, at) => withheld.has(keyOf(path.slice(0, at + 1))));
  const translate = (step, at, path) =>
    typeof step === 'string'
      ? names.clientName(step)
      : step - (dropped.get(keyOf(path.slice(0, at))) ?? []).filter((gone) => gone < step).length;
  const kept = (result.errors ?? [])
    .filter((error) => !isWithheld(error))
    .map(({ path, extensions }) => ({ path, code: extensions?.code }));
  // A path ends before the field in which scrim asks for the type.
  const shown = (path) => path.filter((step) => step !== names.typename).map(translate);
  const errors = [...kept, ...added].map(({ path, code }) => ({ path: shown(path), code }));
  return { data, errors, extensions: withheld.size > 0 ? undefined : result.extensions };
}
