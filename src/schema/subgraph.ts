/** Reads the federation directives of a subgraph's SDL. */
import { type DefinitionNode, type GraphQLSchema, Kind } from 'graphql';
import { forEachInSteps, type Steps } from '../steps.ts';
import type { Problem } from '../text/problem.ts';
import { placeOfNode } from '../text/syntax.ts';
import { ELEMENTS_PER_STEP, type Index, indexInSteps } from '../view/elements.ts';
import {
  type DirectiveUse,
  KEPT_DIRECTIVES,
  type KeptDirective,
  type Subgraph,
} from '../view/federation/subgraph.ts';
import { bindUses, intact, namedBy } from '../view/federation/uses.ts';
import { type FederationLink, federationLink } from '../view/links.ts';
import { type Declaration, declarationsIn, schemaDirectivesIn } from './sdl-declarations.ts';
import { readUse } from './subgraph-directive.ts';

const FEDERATION_1: readonly KeptDirective[] = [
  'key',
  'extends',
  'external',
  'requires',
  'provides',
];

/** Where each directive may stand. An extension counts as the definition of its type. */
const LOCATIONS: Readonly<Record<KeptDirective, RegExp>> = {
  key: /^(Object|Interface)Type/,
  extends: /^(Object|Interface)Type/,
  interfaceObject: /^ObjectType/,
  external: /^(ObjectType|Field)/,
  shareable: /^(ObjectType|Field)/,
  override: /^Field/,
  requires: /^Field/,
  provides: /^Field/,
  context: /^(Object|Interface|Union)Type/,
  fromContext: /^InputValue/,
  cost: /^(ObjectType|EnumType|ScalarType|Field|InputValue)/,
  listSize: /^Field/,
};

const OBJECTS = [Kind.OBJECT_TYPE_DEFINITION, Kind.OBJECT_TYPE_EXTENSION];
const DEFINITIONS = [Kind.OBJECT_TYPE_DEFINITION, Kind.INTERFACE_TYPE_DEFINITION];

/** The uses that are written on each declaration. */
type Written = ReadonlyMap<Declaration, readonly DirectiveUse[]>;
type Uses = Map<string, DirectiveUse[]>;

/**
 * `definitions` are not merged yet, since it matters on which declaration a directive stands. A
 * schema is no subgraph unless it has `_service`, and a link to Federation 2 or a `@key`.
 */
export function* readSubgraph(
  definitions: readonly DefinitionNode[],
  schema: GraphQLSchema,
): Steps<Subgraph | undefined> {
  if (!schema.getQueryType()?.getFields()._service) {
    return undefined;
  }
  const link = federationLink(schemaDirectivesIn(definitions));
  const names = writtenNames(link);
  const declarations = yield* declarationsIn(definitions);
  const written = new Map<Declaration, DirectiveUse[]>();
  yield* forEachInSteps(
    declarations,
    (at) => written.set(at, usesOn(at, names)),
    ELEMENTS_PER_STEP,
  );
  if (!link && ![...written.values()].some((uses) => has(uses, 'key'))) {
    return undefined;
  }
  const uses: Uses = new Map();
  const addUses = (declaration: Declaration): void =>
    add(uses, declaration.coordinate, effectiveUses(declaration, written, link));
  yield* forEachInSteps(declarations, addUses, ELEMENTS_PER_STEP);
  const index = yield* indexInSteps(schema);
  settleExtensions(uses, written, index);
  if (link) {
    shareKeyFields(uses, index);
  }
  yield;
  const warnings = unlinkedWarnings(definitions, declarations, names);
  return { isRead: true, url: link?.url, uses, withheld: new Set(), warnings };
}

/** From a directive's name in this SDL to its name in the specification. */
function writtenNames(link: FederationLink | undefined): Map<string, KeptDirective> {
  const known = link ? KEPT_DIRECTIVES : FEDERATION_1;
  return new Map(known.map((name) => [link?.nameOf(name) ?? name, name]));
}

function usesOn(
  { kind, directives }: Declaration,
  names: ReadonlyMap<string, KeptDirective>,
): DirectiveUse[] {
  return directives.flatMap((node) => {
    const name = names.get(node.name.value);
    return name && LOCATIONS[name].test(kind) ? [readUse(name, node)] : [];
  });
}

function has(uses: readonly DirectiveUse[] | undefined, name: KeptDirective): boolean {
  return uses?.some((use) => use.name === name) ?? false;
}

function add(uses: Uses, coordinate: string, more: readonly DirectiveUse[]): void {
  if (more.length > 0) {
    uses.set(coordinate, [...(uses.get(coordinate) ?? []), ...more]);
  }
}

/** A field takes over `@shareable` and `@external` from the declaration that it stands in. */
function effectiveUses(
  declaration: Declaration,
  written: Written,
  link: FederationLink | undefined,
): readonly DirectiveUse[] {
  const own = written.get(declaration) ?? [];
  const { parent } = declaration;
  const coversFields = ({ name }: DirectiveUse): boolean =>
    name === 'shareable' || name === 'external';
  if (!parent) {
    return own.filter((use) => !coversFields(use));
  }
  // Composition ignores these on an interface's field, or refuses them.
  if (!OBJECTS.includes(parent.kind)) {
    return own.filter((use) => !coversFields(use) && use.name !== 'requires');
  }
  // In Federation 1, `@external` on a type means nothing.
  const ofType = link ? (written.get(parent) ?? []).filter(coversFields) : [];
  return [...own, ...ofType.map((use): DirectiveUse => ({ ...use, impliedBy: 'type' }))];
}

/**
 * The key fields of an extension are the subgraph's own, even where they say `@external`. Each type
 * is printed in one piece, so one that is only extended gets `@extends`, and one that is also
 * defined loses that `@external`.
 */
function settleExtensions(uses: Uses, written: Written, index: Index): void {
  const defined = new Set(
    [...written.keys()]
      .filter(({ kind }) => DEFINITIONS.includes(kind))
      .map(({ coordinate }) => coordinate),
  );
  const ofExtensions: Uses = new Map();
  for (const [{ coordinate, kind }, own] of written) {
    if (DEFINITIONS.includes(kind) || !has(own, 'key')) {
      continue;
    }
    if (!defined.has(coordinate)) {
      add(uses, coordinate, [{ name: 'extends', args: [] }]);
    } else if (!has(uses.get(coordinate), 'extends')) {
      add(ofExtensions, coordinate, own);
    }
  }
  for (const coordinate of keyFields(ofExtensions, index)) {
    const others = (uses.get(coordinate) ?? []).filter(({ name }) => name !== 'external');
    uses.set(coordinate, others);
  }
}

/** A key makes its fields shareable, and they have to stay so in a view that lacks the key. */
function shareKeyFields(uses: Uses, index: Index): void {
  for (const coordinate of keyFields(uses, index)) {
    if (!has(uses.get(coordinate), 'external')) {
      add(uses, coordinate, [{ name: 'shareable', args: [], impliedBy: 'key' }]);
    }
  }
}

function keyFields(uses: Uses, index: Index): string[] {
  const keys = intact(bindUses({ uses }, { index, isKept: () => true }), 'key');
  return [...namedBy(keys)]
    .filter(({ parent }) => parent?.kind === 'object')
    .map(({ coordinate }) => coordinate);
}

/** Some libraries add the `@link` themselves, so that it is missing from the files. */
function unlinkedWarnings(
  definitions: readonly DefinitionNode[],
  declarations: readonly Declaration[],
  names: ReadonlyMap<string, KeptDirective>,
): Problem[] {
  const declared = new Set(
    definitions.flatMap((node) => (node.kind === Kind.DIRECTIVE_DEFINITION ? node.name.value : [])),
  );
  const nodes = declarations.flatMap(({ directives }) => directives);
  return KEPT_DIRECTIVES.filter((name) => !names.has(name) && !declared.has(name))
    .flatMap((name) => nodes.find((node) => node.name.value === name) ?? [])
    .map((node) => ({
      place: placeOfNode(node),
      cause: `No @link imports @${node.name.value} from federation, so _service leaves it out.`,
      mend: "If it is federation's, add the @link that the subgraph serves.",
    }));
}
