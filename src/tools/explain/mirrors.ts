/** An element's links in both directions: what it stands for, and what stands for it. */
import type { Place } from '../../text/problem.ts';
import type { Element } from '../../view/elements.ts';
import { inferMirrors } from '../../view/mirrors/infer.ts';
import { describeLink, type Link } from '../../view/mirrors/link.ts';
import type { Visibility } from '../../view/visibility.ts';
import { bindingGuards } from '../binding.ts';
import { grouped, indented, listed, placed } from '../wording.ts';
import type { Remark } from './remark.ts';

interface Linked {
  readonly coordinate: string;
  readonly visible: boolean;
}

interface LinkReason {
  /** Completes "It ...", said of the mirror. */
  readonly why: string;
  readonly place?: Place;
}

export type Original = Linked & LinkReason;

/** Mirrors whose links have the same reason. */
export interface MirrorGroup extends LinkReason {
  readonly elements: readonly Linked[];
}

export interface MirrorLinks {
  readonly standsFor: readonly Original[];
  readonly mirrors: readonly MirrorGroup[];
}

const MAX_NAMES = 10;

export function mirrorsAround(visibility: Visibility, element: Element): MirrorLinks {
  const { rules, reasons, isEmpty } = visibility;
  const linked = ({ coordinate, id }: Element): Linked => ({
    coordinate,
    visible: !isEmpty && !reasons[id],
  });
  const originals = onceEach(rules.mirrors?.byMirror.get(element) ?? [], 'original');
  const own = rules.mirrors?.byOriginal.get(element) ?? [];
  const links = onceEach([...own, ...linksTellingOf(visibility, element)], 'mirror');
  const groups = grouped(links, (link) => JSON.stringify(reasonOf(link)));
  return {
    standsFor: originals.map((link) => ({ ...linked(link.original), ...reasonOf(link) })),
    mirrors: [...groups.values()].map((group) => ({
      ...reasonOf(group[0]),
      elements: group.map(({ mirror }) => linked(mirror)),
    })),
  };
}

/** For a type with a rule, these are the filters and aggregates that go because of it. */
function linksTellingOf({ reasons }: Visibility, element: Element): Link[] {
  return reasons.flatMap((reason) =>
    reason?.rule === 'mirror-tells' && reason.withheld === element ? [reason.link] : [],
  );
}

function onceEach(links: readonly Link[], end: 'mirror' | 'original'): Link[] {
  return [...grouped(links, (link) => link[end]).values()].map(([first]) => first);
}

function reasonOf(link: Link): LinkReason {
  return { why: describeLink(link), ...(link.place && { place: link.place }) };
}

/** Says why a link that one would expect is not there. */
export function mirrorRemarks(
  { rules, reasons, isEmpty }: Visibility,
  held: ReadonlySet<string>,
  element: Element,
): Remark[] {
  const place = { file: rules.policy.file };
  if (rules.mirrors?.excepted.has(element)) {
    return [{ text: 'It is under mirrors.except, so nothing is inferred for it', place }];
  }
  const isHidden = reasons[element.id] !== undefined;
  const isKept = isHidden || bindingGuards(rules, held, element).length > 0;
  if (rules.mirrors || isEmpty || element.kind !== 'field' || !isKept) {
    return [];
  }
  const open = inferMirrors(rules.index)
    .links.filter(({ original, mirror }) => original === element && !reasons[mirror.id])
    .filter(({ use }) => isHidden || use === 'filter' || use === 'aggregate')
    .map(({ mirror }) => mirror.coordinate);
  const names = listed([...new Set(open)]);
  const text = `The policy has no mirrors key, so the caller can still use ${names}`;
  return open.length > 0 ? [{ text, place }] : [];
}

/** A link that the chain of reasons already gives is left out. */
export function mirrorLines(
  { standsFor, mirrors }: MirrorLinks,
  told: readonly string[],
): string[] {
  const untold = standsFor.filter(({ why }) => !told.some((text) => text.includes(why)));
  return [
    ...untold.map(({ why, place }) => placed(`It is a mirror: it ${why}`, place)),
    ...mirrors.flatMap(({ why, place, elements }) => [
      `${placed(`Mirrors, each of which ${why}`, place)}:`,
      ...indented([
        ...namesLine('Hidden', elements, false),
        ...namesLine('Visible', elements, true),
      ]),
    ]),
  ];
}

function namesLine(label: string, elements: readonly Linked[], isVisible: boolean): string[] {
  const names = elements
    .filter(({ visible }) => visible === isVisible)
    .map(({ coordinate }) => coordinate);
  return names.length > 0 ? [`${label}: ${listed(names, MAX_NAMES)}`] : [];
}
