/**
 * Reads the SDL that an introspected subgraph gives through `_service`. It changes no view. So what
 * that SDL keeps from a gateway's clients is in the views, and has to be kept from the gateway.
 */
import type { ConstDirectiveNode, DefinitionNode, GraphQLSchema } from 'graphql';
import type { Steps } from '../steps.ts';
import type { Problem, TextFile } from '../text/problem.ts';
import { isStandardAccessDirective } from '../view/access-directives.ts';
import { looksLikeAccessRule } from '../view/access-names.ts';
import { type Element, type Index, indexInSteps, withImplementations } from '../view/elements.ts';
import type { Subgraph } from '../view/federation/subgraph.ts';
import { listCoordinates } from '../view/federation/warnings.ts';
import { linkedNames } from '../view/links.ts';
import { isFederationField } from '../view/rules.ts';
import { parseSdl } from './read.ts';
import { type Declaration, declarationsIn, schemaDirectivesIn } from './sdl-declarations.ts';
import { readSubgraph } from './subgraph.ts';

/** Throws an `InputError` if `sdl` cannot be parsed. */
export function* readIntrospectedSubgraph(
  sdl: TextFile,
  schema: GraphQLSchema,
): Steps<Subgraph | undefined> {
  const definitions = yield* parseSdl(sdl);
  const subgraph = yield* readSubgraph(definitions, schema);
  if (!subgraph) {
    return undefined;
  }
  const index = yield* indexInSteps(schema);
  const declarations = yield* declarationsIn(definitions);
  const marked = withholdable(markedElements(definitions, declarations, index), index);
  yield;
  const undeclared = withholdable(undeclaredElements(declarations, index), index);
  // Libraries leave their own types out of the SDL, and no field of the subgraph has those.
  const undeclaredMembers = undeclared.filter(({ parent }) => parent);
  const warnings = [
    ...subgraph.warnings,
    ...warningOf(marked, (listed) => ({
      place: { file: sdl.name },
      cause: `Access directives mark ${listed}. Callers still see and reach that, but _service leaves it out for every role, so that no gateway exposes it.`,
      mend: 'Give the SDL with --schema.',
    })),
    ...warningOf(undeclaredMembers, (listed) => ({
      place: { file: sdl.name },
      cause: `It lacks ${listed}, which introspection shows, so scrim's _service leaves that out too.`,
    })),
  ];
  const withheld = new Set([...marked, ...undeclared].map(({ coordinate }) => coordinate));
  return { ...subgraph, withheld, warnings, source: sdl.text };
}

/** A directive on the schema counts as standing on each root type. */
function markedElements(
  definitions: readonly DefinitionNode[],
  declarations: readonly Declaration[],
  index: Index,
): Element[] {
  const onSchema = schemaDirectivesIn(definitions);
  const standardName = linkedNames(onSchema);
  const isAboutAccess = ({ name, arguments: args = [] }: ConstDirectiveNode): boolean => {
    const standard = standardName(name.value);
    const argumentNames = args.map((arg) => arg.name.value);
    return isStandardAccessDirective(standard) || looksLikeAccessRule(standard, argumentNames);
  };
  const marked = declarations
    .filter(({ directives }) => directives.some(isAboutAccess))
    .flatMap(({ coordinate }) => index.byCoordinate.get(coordinate) ?? []);
  return withImplementations(onSchema.some(isAboutAccess) ? [...index.roots, ...marked] : marked);
}

/**
 * A gateway would not know of these without scrim. During a deployment, they may also be new
 * elements whose directives the older SDL cannot show.
 */
function undeclaredElements(declarations: readonly Declaration[], index: Index): Element[] {
  const declared = new Set(declarations.map(({ coordinate }) => coordinate));
  const within = (element: Element): Element[] =>
    declared.has(element.coordinate) ? element.children.flatMap(within) : [element];
  return index.types.flatMap(within);
}

/** Puts Query's own fields in its place, since every subgraph keeps `_service` and its type. */
function withholdable(elements: readonly Element[], index: Index): Element[] {
  const service = index.byCoordinate.get(`${index.query?.name}._service`);
  const isMachinery = (element: Element): boolean =>
    element === service?.type ||
    isFederationField(element, index) ||
    (element.parent !== undefined && isMachinery(element.parent));
  return elements
    .flatMap((element) => (element === index.query ? element.children : [element]))
    .filter((element) => !isMachinery(element));
}

function warningOf(elements: readonly Element[], problem: (listed: string) => Problem): Problem[] {
  return elements.length > 0 ? [problem(listCoordinates(elements))] : [];
}
