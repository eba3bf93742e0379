import fc from 'fast-check';
import {
  buildClientSchema,
  getIntrospectionQuery,
  parse,
  print,
  printSchema,
  visit,
} from 'graphql';
import { expect, test } from 'vitest';
import { startProxy } from '../support/proxy.ts';
import {
  coordinateOf,
  coordinatesIn,
  GRAPHS,
  isElement,
  link,
  sdlThroughScrim,
  serviceSdl,
  startSubgraph,
  subgraphPolicy,
} from '../support/subgraphs.ts';
import { drawn, runs, tally } from './dice.ts';

const wordsIn = (text) => text.match(/\w+/g) ?? [];
const nameOf = (coordinate) => wordsIn(coordinate).at(-1);
const SHAREABLE = parse('type T @shareable').definitions[0].directives[0];

/** The words in the texts that a directive is given. */
const mentions = (directive) => wordsIn(print(directive).match(/".*"/)?.[0] ?? '');

function keyWordsIn(document) {
  const words = [];
  visit(document, {
    Directive(node) {
      words.push(...(node.name.value === 'key' ? mentions(node) : []));
    },
  });
  return words;
}

/**
 * The subgraph as someone would have written it who never had more than `visible`. What a field
 * requires and the twin lacks becomes a name that no subgraph has.
 */
function twinOf(sdl, visible, hiddenNames) {
  const original = parse(sdl);
  const pruned = visit(original, {
    enter(node, _key, _parent, _path, ancestors) {
      const isGone =
        node.kind === 'SchemaExtension' ||
        (isElement(node) && !visible.has(coordinateOf(node, ancestors))) ||
        (node.kind === 'NamedType' && hiddenNames.has(node.name.value));
      return isGone ? null : undefined;
    },
  });
  const mended = visit(pruned, {
    Directive(node) {
      const name = node.name.value;
      if (name !== 'tag' && !mentions(node).some((word) => hiddenNames.has(word))) {
        return undefined;
      }
      const [argument] = node.arguments;
      const value = { kind: 'StringValue', value: 'nonesuch' };
      const isNeeded = name === 'requires' || name === 'fromContext';
      return isNeeded ? { ...node, arguments: [{ ...argument, value }] } : null;
    },
  });
  if (!sdl.includes('@link')) {
    return print(mended);
  }
  const stillKeys = keyWordsIn(mended);
  const wereKeys = keyWordsIn(original).filter((word) => !stillKeys.includes(word));
  const shared = visit(mended, {
    FieldDefinition(node, _key, _parent, _path, ancestors) {
      const isShared =
        wereKeys.includes(node.name.value) && ancestors.at(-1).kind === 'ObjectTypeDefinition';
      return isShared ? { ...node, directives: [...node.directives, SHAREABLE] } : undefined;
    },
  });
  const text = print(shared);
  return `${link(...new Set(text.match(/(?<=@)\w+/g)))}\n${text}`;
}

async function visibleThrough(proxy) {
  const { data } = await proxy.send(getIntrospectionQuery());
  return new Set(coordinatesIn(printSchema(buildClientSchema(data))));
}

test.each([
  ['Federation 2', 30, []],
  // With no key left, the twin would have no `_service` to ask.
  ['Federation 1', 12, GRAPHS['Federation 1'].needed],
])(
  '_service equals that of a scrim whose subgraph has only the view, in %s',
  async (version, count, spared) => {
    const sdl = GRAPHS[version].subgraphs.shipping;
    const all = coordinatesIn(sdl);
    const candidates = all.filter((coordinate) => !['Query', ...spared].includes(coordinate));
    const upstream = await startSubgraph(sdl);
    const whole = await sdlThroughScrim(sdl);
    const seen = tally();
    const cases = drawn(({ times, pick, chance }) => ({
      hidden: times(1, 4, () => pick(candidates)),
      introspect: chance(0.5),
    }));
    const property = fc.asyncProperty(cases, async ({ hidden, introspect }) => {
      const proxy = await startProxy({ upstream, sdl, introspect, policy: subgraphPolicy(hidden) });
      const visible = await visibleThrough(proxy);
      const visibleNames = new Set([...visible].map(nameOf));
      const hiddenNames = new Set(all.map(nameOf).filter((name) => !visibleNames.has(name)));
      const given = await serviceSdl(proxy);

      expect(wordsIn(given).filter((word) => hiddenNames.has(word))).toEqual([]);
      expect(given).toBe(await sdlThroughScrim(twinOf(sdl, visible, hiddenNames)));
      // Were anything in it a trace of what is hidden, a scrim in front of it would print another.
      expect(given).toBe(await sdlThroughScrim(given));

      const lost = (directive) => given.split(directive).length < whole.split(directive).length;
      const printed = coordinatesIn(given);
      seen.count({
        losesKey: lost('@key'),
        losesRequires: lost('@requires'),
        leavesOutVisible: all.some((at) => visible.has(at) && !printed.includes(at)),
      });
    });
    await fc.assert(property, runs(count));
    seen.expectShares({ losesKey: 0.1, losesRequires: 0.1, leavesOutVisible: 0.1 });
  },
);
