/** Prints the document that the upstream gets. */
import type { GraphQLCompositeType, OperationTypeNode } from 'graphql';
import type { JsonObject } from '../text/json.ts';
import type { Spend } from './expansion.ts';
import type { InlineLiteral } from './inline-literals.ts';
import type { PrivateNames } from './names.ts';
import type { RuledField } from './ruled-fields.ts';

/** Printed text, and the client's or scrim's variables in it. */
export interface Printed {
  readonly text: string;
  readonly variables: readonly string[];
}

/** A field, a fragment or a spread, printed up to its selections. */
export interface Part {
  readonly head: string;
  /** The arguments that presets touch, with their variables. They stand after `head`. */
  readonly derived?: ReadonlyMap<string, string>;
  /** What follows those arguments. */
  readonly tail?: string;
  /** The variables in `head` and `tail`. */
  readonly variables?: readonly string[];
  /** Its `@defer` or `@stream`, which is left out for a whole response. */
  readonly incremental?: Printed;
  /** Whether the part itself is left out for a whole response. */
  readonly isIncrementalOnly?: boolean;
  readonly children?: readonly Part[];
  /** For a spread, the fragment's definition. */
  readonly fragment?: Part;
  /** The part is left out of a request in which this fails. */
  readonly ruled?: RuledField;
  /** The same selection type by type, which takes this part's place when any type is left out. */
  readonly copies?: Copies;
  /** Whether the copies take its place in any case. */
  readonly isAlwaysCopied?: boolean;
}

/** `...on Bag{...f} ...on Box{...f}`, for what may be hundreds of types. */
export interface Copies {
  readonly types: readonly GraphQLCompositeType[];
  readonly spread: Part;
  /** A type is left out of a request in which its field fails. */
  readonly ruled?: ReadonlyMap<GraphQLCompositeType, RuledField>;
}

export interface Declaration {
  /** The key of its value in the request's values. */
  readonly name: string;
  readonly upstreamName: string;
  /** With its default and its directives. */
  readonly type: string;
  /**
   * Its value is sent only when the client gives a variable of this name. Otherwise the default in
   * the document applies, since as JSON a long number could lose digits.
   */
  readonly clientName?: string;
}

export interface Template {
  readonly kind: OperationTypeNode;
  readonly operationName: string | undefined;
  readonly declarations: readonly Declaration[];
  /** Its head has the operation's directives. */
  readonly root: Part;
  /** Takes the place of a selection set that is left empty. */
  readonly filler: string;
  /** Whether it is printed for a response in parts. */
  readonly isIncremental?: boolean;
}

export interface UpstreamDocument {
  readonly query: string;
  readonly operationName: string | undefined;
  readonly variables: readonly Declaration[];
}

/** The body of the request to the upstream. */
export interface UpstreamOperation {
  readonly query: string;
  readonly operationName: string | undefined;
  readonly variables: Readonly<JsonObject> | undefined;
}

/** A spread of a new fragment, which is printed once however often the spread is. */
export function spreadOf(
  type: GraphQLCompositeType,
  children: readonly Part[],
  names: PrivateNames,
): Part {
  const name = names.newFragment();
  return { head: `...${name}`, fragment: { head: `fragment ${name} on ${type.name}`, children } };
}

/**
 * Leaves out the `omitted` fields, and every variable and fragment that is then unused. `literals`
 * has what to write in place of some variables that carry presets, and `spend` counts each
 * copy of those.
 */
export function printTemplate(
  { kind, operationName, declarations, root, filler, isIncremental }: Template,
  omitted: ReadonlySet<RuledField> = new Set(),
  literals: ReadonlyMap<string, InlineLiteral> = new Map(),
  spend: Spend = () => {},
): UpstreamDocument {
  const used = new Set<string>();
  const fragments = new Set<Part>();
  const isOmitted = (ruled: RuledField | undefined): boolean =>
    ruled !== undefined && omitted.has(ruled);

  /** `join` would copy the text once more at each level. */
  function printAll(parts: readonly Part[]): string {
    let all = '';
    for (const part of parts) {
      const text = printCopies(part) ?? (isPrinted(part) ? print(part) : '');
      all += all && text ? ` ${text}` : text;
    }
    return all || filler;
  }

  function isPrinted({ ruled, isIncrementalOnly }: Part): boolean {
    return !isOmitted(ruled) && (isIncremental || !isIncrementalOnly);
  }

  /** Undefined when the part stands for itself. */
  function printCopies({ copies, isAlwaysCopied }: Part): string | undefined {
    if (!copies || (omitted.size === 0 && !isAlwaysCopied)) {
      return undefined;
    }
    const { types, spread, ruled } = copies;
    const kept = ruled ? types.filter((type) => !isOmitted(ruled.get(type))) : types;
    if (kept.length === types.length && !isAlwaysCopied) {
      return undefined;
    }
    if (kept.length === 0) {
      return '';
    }
    const selections = `{${print(spread)}}`;
    return `...on ${kept.map(({ name }) => name).join(`${selections} ...on `)}${selections}`;
  }

  function use(variables: readonly string[] | undefined): void {
    for (const name of variables ?? []) {
      used.add(name);
    }
  }

  function print(part: Part): string {
    const { head, derived, tail, variables, incremental, children, fragment } = part;
    use(variables);
    if (fragment) {
      fragments.add(fragment);
    }
    let start = derived ? `${head}${[...derived].map(printDerived).join(' ')}${tail}` : head;
    if (isIncremental && incremental) {
      use(incremental.variables);
      start += incremental.text;
    }
    return children ? `${start}{${printAll(children)}}` : start;
  }

  function printDerived([argument, variable]: readonly [string, string]): string {
    const literal = literals.get(variable);
    if (!literal) {
      used.add(variable);
      return `${argument}:$${variable}`;
    }
    spend(literal.text.length);
    use([...literal.uses, ...literal.variables.map(({ name }) => name)]);
    return `${argument}:${literal.text}`;
  }

  let body = print(root);
  for (const fragment of fragments) {
    body += ` ${print(fragment)}`;
  }
  const inLiterals = [...literals.values()]
    .flatMap((literal) => literal.variables)
    .map(({ name, type }) => ({ name, upstreamName: name, type: String(type) }));
  const variables = [...declarations, ...inLiterals].filter(({ name }) => used.has(name));
  const declared = variables.map(({ upstreamName, type }) => `$${upstreamName}:${type}`).join(' ');
  const keyword = operationName ? `${kind} ${operationName}` : kind;
  // `join` gives one flat string, where `+` would keep every piece alive.
  const query = [keyword, declared && `(${declared})`, body].join('');
  return { query, operationName, variables };
}
