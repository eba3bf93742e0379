/** A view as a subgraph's SDL, which is what `_service` gives a gateway. */
import { finish } from '../../steps.ts';
import { printString } from '../../text/syntax.ts';
import { buildIndex, type Element } from '../elements.ts';
import { printSchema } from '../print.ts';
import { pruneSchema, type View } from '../view.ts';
import { composablePart } from './composable.ts';
import type { KeptSchema } from './field-set.ts';
import { KEPT_DIRECTIVES, type KeptDirective, type Subgraph } from './subgraph.ts';
import { type BoundUse, bindUses, intact, namedBy } from './uses.ts';

/** Apollo's composition does not know this directive of the specification unless it is declared. */
const ONE_OF = 'directive @oneOf on INPUT_OBJECT';

export function printSubgraph(view: View, subgraph: Subgraph): string {
  const part = composablePart(finish(buildIndex(view.schema)), subgraph);
  const schema = pruneSchema(part.index, part.isKept);
  const uses = movedToTypes(neededUses(bindUses(subgraph, part)), part);
  // The schema may have a directive of its own under one of federation's names.
  const isImported = (name: KeptDirective): boolean => !subgraph.url || !schema.getDirective(name);
  const nameOf = (name: KeptDirective): string =>
    isImported(name) ? `@${name}` : `@federation__${name}`;
  const printed = printUses(uses, nameOf);
  // The subgraph's own imports would tell of directives that stood only on hidden elements.
  const imports = KEPT_DIRECTIVES.filter(isImported)
    .filter((name) => uses.some((use) => use.name === name))
    .map(nameOf);
  // Federation 1 without its directives is printed like any other schema.
  const isFederated = subgraph.url !== undefined || uses.length > 0;
  const hasOneOf = Object.values(schema.getTypeMap()).some(
    (type) => 'isOneOf' in type && type.isOneOf,
  );
  return [
    ...(subgraph.url ? [printLink(subgraph.url, imports)] : []),
    ...(isFederated && hasOneOf ? [ONE_OF] : []),
    printSchema(schema, (coordinate) => [...(printed.get(coordinate) ?? [])]),
  ].join('\n\n');
}

/** Leaves out each use that names something gone, or that only made sense beside such a use. */
function neededUses(uses: readonly BoundUse[]): BoundUse[] {
  const keys = intact(uses, 'key');
  const keyed = new Set(keys.map(({ element }) => element));
  const keyFields = namedBy(keys);
  const contexts = new Set(intact(uses, 'fromContext').map(({ context }) => context));
  return intact(uses, ...KEPT_DIRECTIVES).filter(({ name, element, context, impliedBy }) => {
    if (name === 'extends') {
      return keyed.has(element);
    }
    if (name === 'context') {
      return contexts.has(context);
    }
    // A field whose key is gone has to say that other subgraphs may have it too.
    return impliedBy !== 'key' || !keyFields.has(element);
  });
}

/**
 * `@shareable` on a type covers only the fields of that one declaration. It goes back on the type if
 * it covers all that are printed, and else on each field.
 */
function movedToTypes(uses: readonly BoundUse[], { isKept }: KeptSchema): BoundUse[] {
  const keyOf = (name: KeptDirective, { id }: Element): string => `${name} ${id}`;
  const fromType = new Set(
    uses.filter((use) => use.impliedBy === 'type').map((use) => keyOf(use.name, use.element)),
  );
  return uses.map((use) => {
    const type = use.impliedBy && use.element.parent;
    const coversAll = type?.children
      .filter(isKept)
      .every((field) => fromType.has(keyOf(use.name, field)));
    return type && coversAll ? { ...use, element: type } : use;
  });
}

/** By coordinate, in an order that does not show which of them scrim added. */
function printUses(
  uses: readonly BoundUse[],
  nameOf: (name: KeptDirective) => string,
): Map<string, Set<string>> {
  const printed = new Map<string, Set<string>>();
  for (const name of KEPT_DIRECTIVES) {
    for (const { element, args } of intact(uses, name)) {
      const texts = printed.get(element.coordinate) ?? new Set<string>();
      texts.add(args.length > 0 ? `${nameOf(name)}(${args.join(', ')})` : nameOf(name));
      printed.set(element.coordinate, texts);
    }
  }
  return printed;
}

function printLink(url: string, imports: readonly string[]): string {
  const imported = imports.length > 0 ? `, import: [${imports.map(printString).join(', ')}]` : '';
  return `extend schema @link(url: ${printString(url)}${imported})`;
}
