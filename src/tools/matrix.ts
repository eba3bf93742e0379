/** What the explorer shows: each element of the schema, by each caller. */
import type { Pace } from '../operation/introspection.ts';
import { isTouched } from '../operation/presets.ts';
import type { Element } from '../view/elements.ts';
import type { Visibility } from '../view/visibility.ts';
import { bindingGuards, bindingObjectRules, mayBeWithheld } from './binding.ts';
import { labelOf, namedRoles, type RoleNames, typicalCallers } from './callers.ts';
import type { Inspector } from './inspector.ts';
import { objectTypesOf, typesGivenBy } from './shapes.ts';

/**
 * Visible: plainly (v), behind a guard (g), behind a condition with a mistake (x), with a preset (p)
 * or with a rule on its objects (o). Hidden: not allowed (n), restricted (r), filled in (f), as a
 * mirror (m) or by a cascade (c).
 */
export type Cell = 'v' | 'g' | 'x' | 'p' | 'o' | 'n' | 'r' | 'f' | 'm' | 'c';

export interface Column {
  readonly label: string;
  readonly roles: RoleNames;
  /** A `Cell` for each row. */
  readonly cells: string;
}

export interface Matrix {
  readonly policy: string;
  readonly notes: readonly string[];
  /** Those that can be combined. */
  readonly roles: RoleNames;
  readonly rows: readonly (readonly [coordinate: string, kind: Element['kind'], type: string])[];
  /** The chosen combination comes first, if there is one. */
  readonly columns: readonly Column[];
}

const MAX_COLUMNS = 40;

/** `pace` lets requests be served between the columns. */
export async function matrixOf(
  inspector: Inspector,
  chosen: RoleNames | undefined,
  pace: Pace,
): Promise<Matrix> {
  const { rules } = inspector;
  const { roots, types, directives } = rules.index;
  const withParts = (element: Element): Element[] => [
    element,
    ...element.children.flatMap(withParts),
  ];
  const elements = [...new Set([...roots, ...types, ...directives])].flatMap(withParts);
  const typical = typicalCallers(rules);
  const columns: Column[] = [];
  for (const roles of [...(chosen ? [chosen] : []), ...typical.slice(0, MAX_COLUMNS)]) {
    const held = inspector.held(roles);
    const visibility = inspector.visibility(held);
    columns.push({
      label: labelOf(roles),
      roles,
      cells: elements.map((each) => cellOf(visibility, held, each)).join(''),
    });
    await pace();
  }
  const cut = `Only the first ${MAX_COLUMNS} of ${typical.length} callers have a column. Choose any other above.`;
  return {
    policy: rules.policy.file,
    notes: [...inspector.notes, ...(typical.length > MAX_COLUMNS ? [cut] : [])],
    roles: namedRoles(rules),
    rows: elements.map(({ coordinate, kind, definition }) => [
      coordinate,
      kind,
      'type' in definition ? String(definition.type) : '',
    ]),
    columns,
  };
}

function cellOf(visibility: Visibility, held: ReadonlySet<string>, element: Element): Cell {
  const { rules, reasons, presets, isEmpty } = visibility;
  const rule = reasons[element.id]?.rule;
  if (rule === 'restricted') {
    return 'r';
  }
  if (rule === 'preset') {
    return 'f';
  }
  if (rule === 'not-allowed' || rule === 'excepted' || rule === 'federation-field') {
    return 'n';
  }
  if (rule === 'mirror' || rule === 'mirror-tells') {
    return 'm';
  }
  if (rule || isEmpty) {
    return 'c';
  }
  const guards = bindingGuards(rules, held, element);
  if (guards.length > 0) {
    return guards.some(({ mistake }) => mistake) ? 'x' : 'g';
  }
  const inputs =
    element.kind === 'field' ? element.children : element.kind === 'argument' ? [element] : [];
  if (inputs.some((input) => isTouched(input, presets))) {
    return 'p';
  }
  return rules.objects.size > 0 ? cellByObjects(visibility, held, element) : 'v';
}

/** For a type, or a field that gives its objects. */
function cellByObjects(
  { rules, reasons }: Visibility,
  held: ReadonlySet<string>,
  element: Element,
): Cell {
  const types = element.kind === 'field' ? typesGivenBy(element) : objectTypesOf(element);
  const visible = types.filter(({ id }) => !reasons[id]);
  const isBroken = (type: Element): boolean =>
    bindingObjectRules(rules, held, type).some(({ mistake }) => mistake);
  if (visible.length > 0 && visible.every(isBroken)) {
    return 'x';
  }
  return visible.some((type) => mayBeWithheld(rules, held, type)) ? 'o' : 'v';
}
