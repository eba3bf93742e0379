/** Which uses of federation's directives still hold when some elements are gone. */
import type { Element } from '../elements.ts';
import { childOf, elementsOf, type KeptSchema } from './field-set.ts';
import type { DirectiveUse, KeptDirective, Subgraph } from './subgraph.ts';

export interface BoundUse extends DirectiveUse {
  readonly element: Element;
  /** All that its arguments name. Undefined if any of that is gone. */
  readonly named: readonly Element[] | undefined;
}

/** The uses that stand on kept elements. */
export function bindUses(subgraph: Pick<Subgraph, 'uses'>, schema: KeptSchema): BoundUse[] {
  const placed = schema.index.elements
    .filter(schema.isKept)
    .flatMap((element) =>
      (subgraph.uses.get(element.coordinate) ?? []).map((use) => ({ ...use, element })),
    );
  const contexts = placed.filter(({ name }) => name === 'context');
  const typesOf = ({ name, element, context }: Omit<BoundUse, 'named'>): Element[] => {
    if (name === 'fromContext') {
      return contexts.filter((use) => use.context === context).map((use) => use.element);
    }
    if (name === 'key') {
      return [element];
    }
    const type = name === 'requires' ? element.parent : element.type;
    return type ? [type] : [];
  };
  return placed.map((use) => {
    const { element, fieldSets = [], slicingArguments = [] } = use;
    const parts = [
      ...fieldSets.map((fieldSet) => elementsOf(fieldSet, typesOf(use), schema)),
      ...slicingArguments.map((path) => inputsOf(path, element, schema)),
    ];
    const isWhole = parts.every((part) => part !== undefined);
    return { ...use, named: isWhole ? parts.flat() : undefined };
  });
}

/** The uses of these directives that name nothing that is gone. */
export function intact(uses: readonly BoundUse[], ...names: KeptDirective[]): BoundUse[] {
  return uses.filter(({ name, named }) => named && names.includes(name));
}

export function namedBy(uses: readonly BoundUse[]): Set<Element> {
  return new Set(uses.flatMap(({ named }) => named ?? []));
}

/** The argument and the input fields along a path such as `page.size`. */
function inputsOf(path: string, field: Element, { isKept }: KeptSchema): Element[] | undefined {
  const inputs: Element[] = [];
  let owner: Element | undefined = field;
  for (const name of path.split('.')) {
    const input = childOf(owner, name);
    if (!input || !isKept(input)) {
      return undefined;
    }
    inputs.push(input);
    owner = input.type;
  }
  return inputs;
}
