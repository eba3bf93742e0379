import type { Element, Index } from '../view/elements.ts';
import { inferMirrors } from '../view/mirrors/infer.ts';
import { type Mirrors, mirrorsOf } from '../view/mirrors/link.ts';

/**
 * Gives, for a field, the fields that its required inputs mirror. With `mirrors`, it is hidden
 * unless those are allowed too.
 */
export function requiredOriginals(index: Index): (field: Element) => Element[] {
  const { byMirror }: Mirrors = mirrorsOf(inferMirrors(index).links, []);
  const originalsOf = (input: Element): Element[] =>
    (byMirror.get(input) ?? [])
      .map(({ original }) => original)
      .filter(({ parent }) => parent?.kind === 'object')
      .flatMap(withRelatedId);

  /** A type with no required member still needs one that is visible. */
  function neededMembers({ type }: Element): Element[] {
    const members = type?.children ?? [];
    const required = members.filter(({ isRequired }) => isRequired);
    const plain = members.find((member) => member.type?.kind !== 'input');
    return required.length > 0 ? required : [plain ?? members[0] ?? []].flat();
  }

  return (field) => {
    // The set grows while it is read.
    const inputs = new Set(field.children.filter(({ isRequired }) => isRequired));
    for (const input of inputs) {
      for (const member of neededMembers(input)) {
        inputs.add(member);
      }
    }
    return [...new Set([...inputs].flatMap(originalsOf))];
  };
}

/** A relation is visible only while some field of its type is. */
function withRelatedId(field: Element): Element[] {
  const related = field.type?.kind === 'object' ? field.type.children : [];
  return [field, ...related.filter(({ name }) => name === 'id')];
}
