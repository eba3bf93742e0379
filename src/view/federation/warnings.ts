import type { Problem } from '../../text/problem.ts';
import type { Annotation } from '../annotations.ts';
import type { Binder } from '../binder.ts';
import type { Element } from '../elements.ts';
import type { Restriction } from '../restriction.ts';
import type { Subgraph } from './subgraph.ts';
import { type BoundUse, bindUses, intact } from './uses.ts';

/** A gateway applies these to an element in all subgraphs, if one of them has them on it. */
const GRAPH_WIDE = ['inaccessible', 'authenticated', 'requiresScopes', 'policy'];

const MAX_LISTED = 5;

/** Where a gateway gets something else from `_service` than from the subgraph, whoever asks. */
export function serviceWarnings(
  { schema: { subgraph }, index, annotations }: Binder,
  fromDirectives: readonly Restriction[],
): Problem[] {
  if (!subgraph) {
    return [];
  }
  if (!subgraph.isRead) {
    const cause = `${subgraph.reason} scrim's _service fails until a poll or a restart gets one.`;
    return [{ cause, mend: 'Give the schema with --schema, or credentials with schemaHeaders.' }];
  }
  const uses = bindUses(subgraph, { index, isKept: () => true });
  return [
    ...subgraph.warnings,
    ...misfits(uses),
    ...needsOfTheUnseen(uses, fromDirectives),
    ...markedAndShared(uses, subgraph, annotations),
  ];
}

function misfits(uses: readonly BoundUse[]): Problem[] {
  return uses
    .filter(({ named }) => !named)
    .map((use) => ({
      cause: `@${use.name} on ${use.element.coordinate} does not fit the schema, so _service leaves ${leftOut(use)} out.`,
      mend: 'Correct what it names.',
    }));
}

/** Without scrim, a gateway may use an `@inaccessible` field as a key, or to compute another. */
function needsOfTheUnseen(
  uses: readonly BoundUse[],
  restrictions: readonly Restriction[],
): Problem[] {
  const forNobody = new Map(
    restrictions
      .filter(({ requirement }) => Array.isArray(requirement) && requirement.length === 0)
      .flatMap((restriction) => restriction.elements.map((element) => [element, restriction])),
  );
  return intact(uses, 'key', 'requires', 'fromContext').flatMap((use) => {
    const isHidden = [use.element, use.element.parent].some((at) => at && forNobody.has(at));
    const needed = use.named?.find((element) => forNobody.has(element));
    if (isHidden || !needed) {
      return [];
    }
    const { text, place } = forNobody.get(needed) as Restriction;
    return {
      place,
      cause: `@${use.name} on ${use.element.coordinate} needs ${needed.coordinate}, which ${text} hides from gateways too, so _service leaves ${leftOut(use)} out.`,
      mend: 'If the supergraph needs it, put scrim in front of the gateway.',
    };
  });
}

function leftOut({ name }: BoundUse): string {
  return name === 'requires' || name === 'fromContext' ? 'the field' : 'the directive';
}

function markedAndShared(
  uses: readonly BoundUse[],
  { withheld }: Subgraph,
  annotations: readonly Annotation[],
): Problem[] {
  const marked = new Set(
    annotations
      .filter(({ standardName }) => GRAPH_WIDE.includes(standardName))
      .map(({ element }) => element),
  );
  const sharedFields = intact(uses, 'shareable', 'external').map(({ element }) => element);
  const shared = new Set([
    ...intact(uses, 'key').map(({ element }) => element),
    ...sharedFields.flatMap((field) => [field.parent as Element, field, ...field.children]),
  ]);
  const exposed = [...shared].filter((at) => marked.has(at) || withheld.has(at.coordinate));
  if (exposed.length === 0) {
    return [];
  }
  return [
    {
      cause: `Other subgraphs may have ${listCoordinates(exposed)} too. _service has no access directive, so a gateway would expose it from those.`,
      mend: 'Hide it in each subgraph that has it.',
    },
  ];
}

/** The first few, so that a warning stays short. */
export function listCoordinates(elements: readonly Element[]): string {
  const listed = elements.slice(0, MAX_LISTED).map(({ coordinate }) => coordinate);
  const more = elements.length > MAX_LISTED ? ` and ${elements.length - MAX_LISTED} more` : '';
  return listed.join(', ') + more;
}
