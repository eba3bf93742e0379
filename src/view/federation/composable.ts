/**
 * Finds the part of a view that a gateway can compose. With `weight` and `sku` hidden,
 *
 *     type Product @key(fields: "id") @key(fields: "sku") {
 *       id: ID!  sku: ID!  weight: Int @external  size: Int @external
 *       postage: Int @requires(fields: "weight size")
 *     }
 *
 * becomes `type Product @key(fields: "id") { id: ID! }`: no gateway could resolve `postage`, and
 * nothing else needs `size`.
 */
import type { Element, Index } from '../elements.ts';
import { hide, type Removal } from '../hiding.ts';
import type { Reason } from '../reason.ts';
import { childOf, type KeptSchema } from './field-set.ts';
import type { Subgraph } from './subgraph.ts';
import { type BoundUse, bindUses, intact, namedBy } from './uses.ts';

/** `hide` wants a reason for each element, and nothing reads these. */
const LEFT_OUT: Reason = { rule: 'unreachable' };

/** `index` is that of a view, so nothing hidden can count here. */
export function composablePart(index: Index, subgraph: Subgraph): KeptSchema {
  // A gateway derives `_entities` from the keys.
  const entities = childOf(index.query, '_entities');
  let gone = new Set(
    index.elements.filter(
      (element) => element === entities || subgraph.withheld.has(element.coordinate),
    ),
  );
  for (;;) {
    const before = gone;
    const schema: KeptSchema = { index, isKept: (element) => !before.has(element) };
    const uses = bindUses(subgraph, schema);
    const removals = [
      ...before,
      ...unresolvableFields(uses),
      ...unusedExternals(uses, schema),
      ...keylessInterfaceObjects(uses),
    ].map((element): Removal => [element, LEFT_OUT]);
    // A gateway enters a subgraph at its roots, and at each type that has a key.
    const roots = [...index.roots, ...elementsWith(intact(uses, 'key'))];
    const reasons = hide({ ...index, roots }, removals, new Set());
    gone = new Set(index.elements.filter(({ id }) => reasons[id]));
    if (gone.size === before.size) {
      return schema;
    }
  }
}

function elementsWith(uses: readonly BoundUse[]): Set<Element> {
  return new Set(uses.map(({ element }) => element));
}

/**
 * Without its `@requires`, a field would be computed from nothing. Without its `@fromContext`, an
 * argument would be the client's to choose. A gateway supplies both through a key.
 */
function unresolvableFields(uses: readonly BoundUse[]): Element[] {
  const resolvable = elementsWith(intact(uses, 'key').filter((key) => key.isResolvable));
  return uses
    .filter(({ name }) => name === 'requires' || name === 'fromContext')
    .flatMap(({ name, element, named }) => {
      const field = name === 'requires' ? element : (element.parent as Element);
      return named && resolvable.has(field.parent as Element) ? [] : [field];
    });
}

/** Composition refuses an `@external` field that no directive and no interface needs. */
function unusedExternals(uses: readonly BoundUse[], { isKept }: KeptSchema): Element[] {
  const used = namedBy(intact(uses, 'key', 'requires', 'provides', 'fromContext'));
  return [...elementsWith(intact(uses, 'external'))].filter(
    (field) => !used.has(field) && !field.supertypes.some(isKept),
  );
}

/** `@interfaceObject` needs a key, and as a plain object the type would clash with the interface. */
function keylessInterfaceObjects(uses: readonly BoundUse[]): Element[] {
  const keyed = elementsWith(intact(uses, 'key'));
  return [...elementsWith(intact(uses, 'interfaceObject'))].filter((type) => !keyed.has(type));
}
