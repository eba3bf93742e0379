/** Why one caller sees one element, or does not. */
import type { Preset } from '../../policy/policy.ts';
import { formatRequirement, holds } from '../../policy/requirement.ts';
import { stringifyJson } from '../../text/json.ts';
import { InputError } from '../../text/problem.ts';
import { didYouMean } from '../../text/suggest.ts';
import type { Element, Index } from '../../view/elements.ts';
import { explainHidden, type Step } from '../../view/reason.ts';
import type { Visibility } from '../../view/visibility.ts';
import { fewestRoles, labelOf, namedRoles, type RoleNames, typicalCallers } from '../callers.ts';
import type { Inspector } from '../inspector.ts';
import { listed, stepLine } from '../wording.ts';
import { conditionsAround, guardRemarks, objectRemarks } from './conditions.ts';
import { type MirrorLinks, mirrorLines, mirrorRemarks, mirrorsAround } from './mirrors.ts';
import { type Remark, remarkLines } from './remark.ts';

export interface Explanation extends MirrorLinks {
  readonly coordinate: string;
  readonly visible: boolean;
  /** The chain from the element back to the first cause. Empty when it is visible. */
  readonly because: readonly Step[];
  /**
   * For a visible element, what lets it be seen and what still applies. Else, what bears on the
   * first cause.
   */
  readonly rules: readonly Remark[];
  /** Role sets that see it. `[]` is a signed-in caller with no role. */
  readonly seenBy: readonly RoleNames[];
}

const MAX_REMARKS = 5;

export function findElement({ byCoordinate }: Index, coordinate: string): Element {
  const element = byCoordinate.get(coordinate);
  if (element) {
    return element;
  }
  throw new InputError({
    cause: `The schema has no ${coordinate} that a policy could hide.`,
    mend:
      didYouMean(coordinate.slice(0, 200), byCoordinate.keys()) ??
      'Write Type, Type.field, Type.field(arg:), Enum.VALUE or @directive.',
  });
}

export function explainElement(
  inspector: Inspector,
  held: ReadonlySet<string>,
  element: Element,
): Explanation {
  const visibility = inspector.visibility(held);
  const because = explainHidden(visibility.reasons, element);
  // An executable directive outlasts the last root field, but there is no view to show it in.
  const root = visibility.isEmpty && because.length === 0 ? inspector.rules.index.query : undefined;
  if (root) {
    because.push(...explainHidden(visibility.reasons, root));
  }
  const cause = because.at(-1);
  return {
    coordinate: element.coordinate,
    visible: cause === undefined,
    because,
    rules: [
      ...(cause ? aroundCause(visibility, held, cause) : inForce(visibility, held, element)),
      ...mirrorRemarks(visibility, held, element),
    ],
    ...mirrorsAround(visibility, element),
    seenBy: whoSees(inspector, element),
  };
}

function inForce(visibility: Visibility, held: ReadonlySet<string>, element: Element): Remark[] {
  const { rules, presets, reasons } = visibility;
  const { parent, users, subtypes } = element;
  const carriers = (parent?.kind === 'interface' ? subtypes : parent ? [parent] : users)
    .filter(({ id }) => !reasons[id])
    .map(({ coordinate }) => coordinate);
  const grants = allowing({ rules }, element).filter(({ role }) => held.has(role));
  return [
    ...grants.map(({ text, place }) => ({ text, place })),
    ...(grants.length === 0 && carriers.length > 0
      ? [{ text: `It comes with ${listed(carriers, 3)}` }]
      : []),
    ...rules.restrictions
      .filter(({ elements, requirement }) => elements.includes(element) && holds(requirement, held))
      .map(({ text, requirement, place }) => ({
        text: `"${text}" is restricted to ${formatRequirement(requirement)}, which holds`,
        place,
      })),
    ...conditionsAround(visibility, held, element),
    ...[element, ...element.children]
      .flatMap((input) => [
        input,
        ...(input.kind === 'argument' ? (input.type?.children ?? []) : []),
      ])
      .flatMap((input) =>
        (presets.byElement.get(input) ?? []).map((preset) => presetRemark(input, preset)),
      ),
  ];
}

function aroundCause(
  { rules, reasons }: Visibility,
  held: ReadonlySet<string>,
  { coordinate, rule }: Step,
): Remark[] {
  const element = findElement(rules.index, coordinate);
  const reason = reasons[element.id];
  if (reason?.rule === 'preset') {
    return [presetRemark(element, reason.preset)];
  }
  if (reason?.rule === 'mirror-tells') {
    const withheld = [reason.withheld];
    return [...guardRemarks(rules, held, withheld), ...objectRemarks(rules, held, withheld)];
  }
  if (rule === 'unreachable') {
    const isOnRoot = ({ parent }: Element): number =>
      Number(rules.index.roots.some((root) => root === parent));
    const ways = [element, ...element.supertypes].flatMap(({ users }) => users);
    return ways
      .filter(({ id }) => reasons[id]?.rule !== 'type-hidden')
      .toSorted((a, b) => isOnRoot(b) - isOnRoot(a))
      .slice(0, MAX_REMARKS)
      .flatMap((way) => explainHidden(reasons, way).slice(0, 1))
      .map(({ coordinate, why, place }) => ({
        text: `${coordinate} would lead to it, but ${why}`,
        place,
      }));
  }
  if (rule !== 'not-allowed' && rule !== 'federation-field' && rule !== 'excepted') {
    return [];
  }
  const grants = allowing({ rules }, element).map(({ text, place }) => ({ text, place }));
  return grants.length > 0
    ? grants.slice(0, MAX_REMARKS)
    : [{ text: `No role at all allows ${coordinate}`, place: { file: rules.policy.file } }];
}

function allowing(
  { rules }: Pick<Visibility, 'rules'>,
  field: Element,
): (Remark & { role: string })[] {
  return [...rules.grants].flatMap(([role, { allowed }]) => {
    const pattern = allowed.get(field);
    return pattern
      ? [{ role, text: `The role ${role} allows "${pattern.text}"`, place: pattern.place }]
      : [];
  });
}

function presetRemark(input: Element, preset: Preset): Remark {
  return { text: `${input.coordinate} is ${presetEffect(preset)}`, place: preset.pattern.place };
}

export function presetEffect({ claim, value, path }: Preset): string {
  const source =
    claim === undefined
      ? `the value ${stringifyJson(value)}`
      : `the claim ${JSON.stringify(claim)}`;
  return `set to ${source}${path.length > 0 ? ` at ${path.join('.')}` : ''}`;
}

function whoSees(inspector: Inspector, element: Element): RoleNames[] {
  const sees = (names: RoleNames): boolean => inspector.sees(names, element);
  const typical = typicalCallers(inspector.rules);
  const seeing = typical.filter(sees);
  const isVisitor = (names: RoleNames): boolean => names.includes('anonymous');
  // Where every signed-in caller sees it, their roles add nothing.
  if (typical.every((names) => isVisitor(names) || seeing.includes(names))) {
    return [...seeing.filter(isVisitor), []];
  }
  if (seeing.length === 0) {
    // One role may allow it, and another meet its restriction or lead to its type.
    const all = namedRoles(inspector.rules);
    return sees(all) ? [fewestRoles(all, sees)] : [];
  }
  return seeing.filter((names) => names.length < 2 || !names.some((name) => sees([name])));
}

export function explanationLines(explanation: Explanation): string[] {
  const { because, rules, seenBy } = explanation;
  return [
    ...because.map(stepLine),
    ...rules.flatMap(remarkLines),
    ...mirrorLines(
      explanation,
      because.map(({ why }) => why),
    ),
    `Visible to: ${seenBy.map(labelOf).join(', ') || 'nobody'}`,
  ];
}
