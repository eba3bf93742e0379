/** Finds the `@defer` and `@stream` directives that the upstream is asked to follow. */
import { type DirectiveNode, Kind, OperationTypeNode, type ValueNode } from 'graphql';
import type { JsonObject } from '../text/json.ts';
import { literalValue } from '../text/syntax.ts';
import type { PlanContext } from './context.ts';
import type { PrivateNames } from './names.ts';
import type { FieldSelection, FragmentSelection, Selection, SelectionTree } from './selections.ts';

export interface Deferral {
  readonly directive: DirectiveNode;
  readonly label: string | undefined;
  /** The client's label or a private one, which tells the fragment's parts from all others. */
  readonly upstreamLabel: string | undefined;
}

export interface Streaming {
  readonly directive: DirectiveNode;
  readonly label: string | undefined;
  initialCount(values: Readonly<JsonObject>): number;
}

export interface Incremental {
  readonly deferred: ReadonlyMap<FragmentSelection, Deferral>;
  readonly streamed: ReadonlyMap<FieldSelection, Streaming>;
}

/** Each deferred fragment is filtered on its own, so an operation with more is answered whole. */
const MAX_DEFERRED = 100;

/** The directives of an operation, counted with its fragments inlined. */
interface Found {
  readonly deferred: FragmentSelection[];
  readonly streamed: Set<FieldSelection>;
  /** The fields that merge with another, which servers refuse to stream. */
  readonly merged: Set<FieldSelection>;
}

/** Undefined when every response to the operation is whole, as each event of a subscription is. */
export function findIncremental(
  tree: SelectionTree,
  kind: OperationTypeNode,
  names: PrivateNames,
  context: PlanContext,
): Incremental | undefined {
  if (!tree.hasIncrementalDirective || kind === OperationTypeNode.SUBSCRIPTION) {
    return undefined;
  }
  const found: Found = { deferred: [], streamed: new Set(), merged: new Set() };
  search(tree.selections, found);
  const streamed = [...found.streamed].filter((field) => !found.merged.has(field));
  if (found.deferred.length > MAX_DEFERRED || found.deferred.length + streamed.length === 0) {
    return undefined;
  }
  return {
    deferred: deferralsOf(new Set(found.deferred), names, context),
    streamed: new Map(streamed.map((field) => [field, streamingOf(field, context)])),
  };
}

export function isSwitchedOn(directive: DirectiveNode, values: Readonly<JsonObject>): boolean {
  const condition = argumentOf(directive, 'if');
  return !condition || literalValue(condition, values) !== false;
}

/** Validation lets a variable with a default stand there, and servers then refuse its null. */
export function hasNullArgument(directive: DirectiveNode, values: Readonly<JsonObject>): boolean {
  return ['if', 'initialCount'].some((name) => {
    const given = argumentOf(directive, name);
    return given !== undefined && literalValue(given, values) === null;
  });
}

export function argumentOf(directive: DirectiveNode, name: string): ValueNode | undefined {
  return directive.arguments?.find((argument) => argument.name.value === name)?.value;
}

/** `@defer` on a fragment, or `@stream` on a field. Anywhere else they mean something else. */
export function incrementalDirectiveOf({ kind, directives }: Selection): DirectiveNode | undefined {
  const wanted = kind === 'field' ? 'stream' : 'defer';
  return directives.find(({ name }) => name.value === wanted);
}

/** `selections` are all that apply to one object. */
function search(selections: readonly Selection[], found: Found): void {
  const groups = new Map<string, FieldSelection[]>();

  function add(selection: Selection): void {
    if (selection.kind === 'field') {
      const group = groups.get(selection.key) ?? [];
      group.push(selection);
      groups.set(selection.key, group);
      return;
    }
    if (incrementalDirectiveOf(selection)) {
      found.deferred.push(selection);
    }
    // Each spread of a fragment counts, since it may run in another deferred fragment.
    selection.selections.forEach(add);
  }
  selections.forEach(add);

  for (const group of groups.values()) {
    for (const field of group.filter(incrementalDirectiveOf)) {
      (group.length > 1 ? found.merged : found.streamed).add(field);
    }
    const beneath = group.flatMap((field) => field.selections);
    search(beneath, found);
  }
}

function deferralsOf(
  fragments: ReadonlySet<FragmentSelection>,
  names: PrivateNames,
  { rules }: PlanContext,
): Map<FragmentSelection, Deferral> {
  const takesLabel = rules.index.byCoordinate.has('@defer(label:)');
  const directives = [...fragments].map(incrementalDirectiveOf) as DirectiveNode[];
  const taken = new Set(directives.map(labelOf));

  /** A label may be written with escapes, and so equal a private name. */
  function newLabel(): string {
    const label = names.newLabel();
    return taken.has(label) ? newLabel() : label;
  }

  return new Map(
    [...fragments].map((fragment, at) => {
      const directive = directives[at] as DirectiveNode;
      const label = labelOf(directive);
      const upstreamLabel = takesLabel ? label || newLabel() : undefined;
      return [fragment, { directive, label, upstreamLabel }];
    }),
  );
}

function streamingOf(field: FieldSelection, { rules }: PlanContext): Streaming {
  const directive = incrementalDirectiveOf(field) as DirectiveNode;
  const given = argumentOf(directive, 'initialCount');
  const declared = rules.index.schema.getDirective('stream')?.args;
  const fallback = declared?.find(({ name }) => name === 'initialCount')?.defaultValue;
  return {
    directive,
    label: labelOf(directive),
    initialCount: (values) => Number((given && literalValue(given, values)) ?? fallback ?? 0),
  };
}

function labelOf(directive: DirectiveNode): string | undefined {
  const label = argumentOf(directive, 'label');
  return label?.kind === Kind.STRING ? label.value : undefined;
}
