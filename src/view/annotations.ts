import type { ConstDirectiveNode } from 'graphql';
import { finish, forEachInSteps, type Steps } from '../steps.ts';
import type { JsonObject } from '../text/json.ts';
import type { Place } from '../text/problem.ts';
import { literalValue, placeOfNode } from '../text/syntax.ts';
import { defaultLiteral, ELEMENTS_PER_STEP, type Element, type Index } from './elements.ts';
import { linkedNames } from './links.ts';

/** One use of a directive in the SDL. */
export interface Annotation {
  readonly element: Element;
  /** As the schema writes it. */
  readonly name: string;
  /** The same, unless `@link` has renamed one of Apollo's directives. */
  readonly standardName: string;
  /** With the declared defaults. An enum value is its name. */
  readonly args: Readonly<JsonObject>;
  readonly place: Place | undefined;
}

/** Every use of a directive. One on the schema itself counts as standing on each root type. */
export function readAnnotations(index: Index): Annotation[] {
  return finish(readAnnotationsInSteps(index));
}

export function* readAnnotationsInSteps({ schema, elements, roots }: Index): Steps<Annotation[]> {
  const onSchema = [schema.astNode, ...schema.extensionASTNodes].flatMap(
    (node) => node?.directives ?? [],
  );
  const standardName = linkedNames(onSchema);
  const read = (element: Element, node: ConstDirectiveNode): Annotation => {
    const name = node.name.value;
    const args: JsonObject = Object.create(null);
    for (const arg of schema.getDirective(name)?.args ?? []) {
      const literal = defaultLiteral(arg);
      if (literal) {
        args[arg.name] = literalValue(literal);
      }
    }
    for (const arg of node.arguments ?? []) {
      args[arg.name.value] = literalValue(arg.value);
    }
    return { element, name, standardName: standardName(name), args, place: placeOfNode(node) };
  };
  const annotations = roots.flatMap((root) => onSchema.map((node) => read(root, node)));
  const readAll = (element: Element): void => {
    for (const node of element.definition.astNode?.directives ?? []) {
      annotations.push(read(element, node));
    }
  };
  yield* forEachInSteps(elements, readAll, ELEMENTS_PER_STEP);
  return annotations;
}

/** GraphQL's input coercion for a list: a lone value is a list of one. */
export function asList(value: unknown): readonly unknown[] {
  return Array.isArray(value) ? value : [value];
}
