/** Decides under which response key the upstream is asked for each field. */
import { type GraphQLCompositeType, isInterfaceType } from 'graphql';
import type { Spend } from './expansion.ts';
import { isUnsafeName, type PrivateNames } from './names.ts';
import type { RuledFields } from './ruled-fields.ts';
import type { FieldSelection } from './selections.ts';

export interface ResponseKeys {
  /** The key of `field` on an object of `type`. For an interface, that of most implementers. */
  on(field: FieldSelection, type: GraphQLCompositeType): string;
  /** Whether it differs from the client's on any type. */
  isChanged(field: FieldSelection): boolean;
}

/**
 * Presets can give each implementer of an interface other arguments. Such selections do not merge,
 * so each gets an alias:
 *
 *     node { size }   ->   node { ...on Box { size00_scrim_Box: size(unit: $_scrim_0) } ... }
 *
 * Some servers sort keys, and the order of a response must not show that there is a preset. So the
 * alias sorts where the key would: the zeros put it before every longer key. Only `size0`, `size00`
 * and so on would still come first, so they get aliases too, with a 1 for each of their zeros:
 *
 *     size < size0 < size1   ->   size000_scrim_Box < size0010_scrim_ < size1
 */
export function responseKeys(
  fields: readonly FieldSelection[],
  ruledFields: RuledFields,
  names: PrivateNames,
  spend: Spend,
): ResponseKeys {
  const safeKey = ({ key, definition }: FieldSelection): string =>
    names.upstreamName(key, key !== definition.name && isUnsafeName(key));
  const keys = fields.map(safeKey);

  const onInterfaces = new Set(
    fields.filter(({ parent }) => isInterfaceType(parent)).map(({ key }) => key),
  );
  const hasAlias = (field: FieldSelection, type: GraphQLCompositeType): boolean =>
    onInterfaces.has(field.key) && Boolean(ruledFields.of(field).get(type)?.derived.size);
  const hasAnyAlias = (field: FieldSelection): boolean =>
    [...ruledFields.of(field).keys()].some((type) => hasAlias(field, type));
  const aliased = new Set(ruledFields.all.length > 0 ? fields.filter(hasAnyAlias) : []);

  // For each aliased key without its final zeros, the fewest zeros that it has.
  const fewestZeros = new Map<string, number>();
  for (const field of aliased) {
    const { stem, zeros } = splitZeros(safeKey(field));
    fewestZeros.set(stem, Math.min(zeros, fewestZeros.get(stem) ?? zeros));
  }
  const padding = aliased.size > 0 ? longestZeros(keys) : '';
  for (const field of padding ? fields : []) {
    spend(padding.length * Math.max(1, ruledFields.of(field).size));
  }

  function on(field: FieldSelection, type: GraphQLCompositeType): string {
    const key = safeKey(field);
    if (aliased.size === 0) {
      return key;
    }
    const { stem, zeros } = splitZeros(key);
    const isOwn = hasAlias(field, type);
    if (!isOwn && zeros <= (fewestZeros.get(stem) ?? zeros)) {
      return key;
    }
    const rank = `${'1'.repeat(zeros)}0`;
    // Under different parents, one key may stand for fields of different types.
    const { name } = field.definition;
    const owner = name === field.key ? type.name : `${type.name}_${name}`;
    const alias = `${stem}${padding}0${rank}${names.prefix}${isOwn ? owner : ''}`;
    return names.standFor(alias, field.key);
  }

  return { on, isChanged: (field) => aliased.has(field) || on(field, field.parent) !== field.key };
}

function splitZeros(key: string): { stem: string; zeros: number } {
  let end = key.length;
  while (key[end - 1] === '0') {
    end--;
  }
  return { stem: key.slice(0, end), zeros: key.length - end };
}

function longestZeros(keys: readonly string[]): string {
  const runs = keys.flatMap((key) => key.match(/0+/g) ?? []);
  return runs.reduce((longest, run) => (run.length > longest.length ? run : longest), '');
}
