import type { Part, Template } from './rewrite.ts';
import type { RuledField } from './ruled-fields.ts';

/** The document for the upstream, and the variables that it declares. */
export interface Forward {
  readonly query: string;
  readonly variables: readonly string[];
}

/** Leaves out the denied fields, and every variable and fragment that is then unused. */
export function printTemplate(
  { keyword, declarations, root, filler }: Template,
  denied: ReadonlySet<RuledField>,
): Forward {
  const used = new Set<string>();
  const fragments = new Set<Part>();
  const print = ({ head, variables = [], children, fragment }: Part): string => {
    for (const name of variables) {
      used.add(name);
    }
    if (fragment) {
      fragments.add(fragment);
    }
    if (!children) {
      return head;
    }
    const kept = children.filter(({ site }) => !site || !denied.has(site));
    return `${head}{${kept.map(print).join(' ') || filler}}`;
  };
  const texts = [print(root)];
  for (const fragment of fragments) {
    texts.push(print(fragment));
  }
  const variables = [...declarations.keys()].filter((name) => used.has(name));
  const declared =
    variables.length > 0 ? `(${variables.map((name) => declarations.get(name)).join(' ')})` : '';
  return { query: [keyword, declared, texts.join(' ')].join(''), variables };
}
