/** Adds `@defer` and `@stream` to generated requests, and an upstream that follows them. */
import {
  getNullableType,
  isListType,
  Kind,
  parse,
  print,
  TypeInfo,
  visit,
  visitWithTypeInfo,
} from 'graphql';
import { executorOf, MULTIPART, multipartChunks } from '../support/parts.ts';
import { hash } from './upstream.ts';

const directiveOf = (text) =>
  parse(`{ a ${text} }`).definitions[0].selectionSet.selections[0].directives[0];

/** The fields stay the same, and some are selected twice. */
export function withDirectives({ chance, pick }, schema, query) {
  const info = new TypeInfo(schema);
  let labels = 0;
  function directive(name, ...more) {
    const label = chance(0.4) && `label: "l${labels++}"`;
    const args = [label, chance(0.1) && `if: ${chance(0.5)}`, ...more].filter(Boolean);
    return directiveOf(`@${name}${args.length > 0 ? `(${args})` : ''}`);
  }
  const marked = (node, added) => ({ ...node, directives: [...node.directives, added] });
  const deferred = (selections) => ({
    kind: Kind.INLINE_FRAGMENT,
    directives: [directive('defer')],
    selectionSet: { kind: Kind.SELECTION_SET, selections },
  });
  const isAtMutationRoot = () => info.getParentType() === schema.getMutationType();
  const hasLabel = (node) => /label:/.test(print(node));

  const visitor = {
    Field: {
      leave(node) {
        const isList = isListType(getNullableType(info.getType()));
        const count = pick([0, 0, 1, 2]);
        const streams = isList && !isAtMutationRoot() && chance(0.45);
        return streams
          ? marked(node, directive('stream', count && `initialCount: ${count}`))
          : node;
      },
    },
    SelectionSet: {
      leave(node) {
        function vary(selection) {
          if (selection.kind !== Kind.FIELD) {
            return chance(0.35) ? marked(selection, directive('defer')) : selection;
          }
          if (chance(0.1) && !hasLabel(selection)) {
            return [selection, deferred([selection])];
          }
          return chance(0.25) ? deferred([selection]) : selection;
        }
        if (isAtMutationRoot()) {
          return node;
        }
        const selections = node.selections.flatMap(vary);
        return { ...node, selections: chance(0.12) ? [deferred(selections)] : selections };
      },
    },
  };
  return print(visit(parse(query), visitWithTypeInfo(info, visitor)));
}

/** A `fetch` for the world's upstream. Some values come late, so that parts come in many orders. */
export function deferringUpstream(format, { sdl, schema, fieldValue, roots }) {
  const run = executorOf(format, sdl);
  async function later(value, turns) {
    for (let turn = 0; turn < turns; turn++) {
      await undefined;
    }
    return value;
  }
  function fieldResolver(source, args, _, { parentType, fieldName }) {
    const value = fieldValue(schema, schema.getType(parentType.name), fieldName, source, args);
    const roll = hash(`${source.place}/${fieldName} late`);
    // Yoga's executor leaves a rejection unhandled when a late item fails beside a prompt one.
    const mayBeLate = format === 'ids' || !/\/\d/.test(source.place);
    return mayBeLate && roll < 300 && !(value instanceof Error) ? later(value, roll % 40) : value;
  }
  return async (_, { body }) => {
    const result = await run(JSON.parse(body), { fieldResolver, rootValue: roots[0] });
    if (!result[Symbol.asyncIterator]) {
      return Response.json(result);
    }
    const chunks = ReadableStream.from(multipartChunks(result)).pipeThrough(
      new TextEncoderStream(),
    );
    return new Response(chunks, { headers: { 'content-type': MULTIPART } });
  };
}
