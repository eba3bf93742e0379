/** What the upstream's document has only when its response may come in parts. */
import { type ArgumentNode, type DirectiveNode, Kind } from 'graphql';
import type { PlanContext } from './context.ts';
import type { Incremental } from './incremental.ts';
import type { PrivateNames } from './names.ts';
import type { Part } from './print.ts';
import type { Selection } from './selections.ts';

/**
 * The selection's `@defer` or `@stream`, as the upstream gets it. A list is known by its path, so
 * its label stays behind: scrim may copy the field, and a label must stand only once.
 */
export function upstreamDirective(
  selection: Selection,
  { deferred, streamed }: Incremental,
): DirectiveNode | undefined {
  if (selection.kind === 'field') {
    const streaming = streamed.get(selection);
    return streaming && withLabel(streaming.directive, undefined);
  }
  const deferral = deferred.get(selection);
  return deferral && withLabel(deferral.directive, deferral.upstreamLabel);
}

/**
 * A deferred fragment of scrim's own. Without it, a server answers in one piece when nothing is
 * left to defer, and so the kind of the response would tell whether a withheld object exists.
 */
export function alwaysDeferred(names: PrivateNames, { rules }: PlanContext): Part[] {
  const locations: readonly string[] = rules.index.schema.getDirective('defer')?.locations ?? [];
  if (!locations.includes('INLINE_FRAGMENT')) {
    return [];
  }
  const alias = `${names.prefix}d`;
  const label = rules.index.byCoordinate.has('@defer(label:)')
    ? `(label:"${names.newLabel()}")`
    : '';
  return [{ head: `...@defer${label}{${alias}:__typename}`, isIncrementalOnly: true }];
}

function withLabel(directive: DirectiveNode, label: string | undefined): DirectiveNode {
  const others = (directive.arguments ?? []).filter(({ name }) => name.value !== 'label');
  if (label === undefined) {
    return { ...directive, arguments: others };
  }
  const argument: ArgumentNode = {
    kind: Kind.ARGUMENT,
    name: { kind: Kind.NAME, value: 'label' },
    value: { kind: Kind.STRING, value: label },
  };
  return { ...directive, arguments: [...others, argument] };
}
