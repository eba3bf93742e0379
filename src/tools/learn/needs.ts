/** Works out which fields of object types a policy must allow for the names that were used. */
import type { Element } from '../../view/elements.ts';
import type { Rules } from '../../view/rules.ts';
import { missingWayIn, objectsOf } from './ways-in.ts';

export interface Needs {
  readonly fields: ReadonlySet<Element>;
  /** The `id` fields of interfaces, to be allowed only on the implementers that become visible. */
  readonly ids: ReadonlySet<Element>;
  /** The fields that nobody used, and that are there to lead to a type which a fragment names. */
  readonly waysIn: readonly Element[];
}

const COMPOSITE: readonly string[] = ['object', 'interface', 'union'];

export function needsOf(used: readonly Element[], { restrictions, index }: Rules): Needs {
  const restricted = new Set(restrictions.flatMap(({ elements }) => elements));
  const fields = new Set<Element>();
  const ids = new Set<Element>();
  const named = used.filter(({ kind }) => COMPOSITE.includes(kind));
  const types = new Set(named);
  const hasField = (type: Element): boolean =>
    type.children.some((field) => fields.has(field) || ids.has(field));

  /** An interface's field is needed on every implementer, or their objects would become null. */
  const need = (field: Element): void => {
    for (const each of [field, ...field.subtypes]) {
      fields.add(each);
      if (each.type && COMPOSITE.includes(each.type.kind)) {
        types.add(each.type);
      }
    }
  };
  /** If the operation names implementers, as it does below `node`, the others can stay hidden. */
  const needOnNamed = (field: Element): void => {
    const isNamed =
      field.parent?.kind === 'interface' &&
      objectsOf(field.parent).some((type) => types.has(type) || hasField(type));
    if (field.name === 'id' && isNamed) {
      ids.add(field);
    } else {
      need(field);
    }
  };

  /**
   * A type without fields is hidden. So a type that is selected only by `__typename` or by
   * fragments gets one field.
   */
  const keepTypesVisible = (): void => {
    for (const type of types) {
      if (type.kind === 'union') {
        const members = objectsOf(type);
        if (!members.some((member) => types.has(member))) {
          for (const member of members) {
            types.add(member);
          }
        }
      } else if (!hasField(type)) {
        const [field] = type.children.toSorted(
          (a, b) => exposure(a, restricted) - exposure(b, restricted),
        );
        if (field) {
          needOnNamed(field);
        }
      }
    }
  };

  const usedFields = used.filter(({ kind }) => kind === 'field');
  for (const field of usedFields) {
    if (field.coordinate !== 'Node.id') {
      need(field);
    }
  }
  for (const field of usedFields) {
    if (field.coordinate === 'Node.id') {
      needOnNamed(field);
    }
  }
  const waysIn: Element[] = [];
  for (;;) {
    keepTypesVisible();
    const path = missingWayIn(named, fields, (field) => !restricted.has(field), index);
    if (path.length === 0) {
      break;
    }
    waysIn.push(...path);
    for (const field of path) {
      need(field);
    }
    for (const { parent } of path) {
      if (parent) {
        types.add(parent);
      }
    }
  }
  return {
    fields: new Set([...fields].filter(({ parent }) => parent?.kind === 'object')),
    ids,
    waysIn,
  };
}

/** Ranks the fields that could keep a type visible. A lower number reveals less. */
function exposure(field: Element, restricted: ReadonlySet<Element>): number {
  if (
    [field, ...field.subtypes].some(
      (each) => restricted.has(each) || (each.type && restricted.has(each.type)),
    )
  ) {
    return 5;
  }
  if (field.name === 'id' || field.name === 'clientMutationId') {
    return 0;
  }
  if (COMPOSITE.includes(field.type?.kind ?? '')) {
    return 4;
  }
  if (field.children.length > 0) {
    return 3;
  }
  return 'type' in field.definition && /^Boolean!?$/.test(String(field.definition.type)) ? 1 : 2;
}
