/** What a field gives, seen through interfaces, unions, connections and pages. */
import type { Element } from '../view/elements.ts';

/** The fields through which a page or a connection holds its items. */
const WRAPPING = ['edges', 'node', 'nodes', 'items', 'results'];

/** The object types that a value of this type may have. */
export function objectTypesOf(type: Element | undefined): Element[] {
  return type ? [type, ...type.subtypes].filter(({ kind }) => kind === 'object') : [];
}

export function hasId({ children }: Element): boolean {
  return children.some(({ name }) => name === 'id');
}

/** Empty unless the type is a connection, an edge or a page. */
export function wrappingFieldsOf(type: Element): Element[] {
  return hasId(type) ? [] : type.children.filter(({ name }) => WRAPPING.includes(name));
}

/** The object types of the field, and those that they wrap. */
export function typesGivenBy(
  field: Element,
  isVisible: (element: Element) => boolean = () => true,
): Element[] {
  const found = new Set(objectTypesOf(field.type).filter(isVisible));
  for (const type of found) {
    const inner = wrappingFieldsOf(type).filter(isVisible);
    for (const item of inner.flatMap(({ type }) => objectTypesOf(type)).filter(isVisible)) {
      found.add(item);
    }
  }
  return [...found];
}
