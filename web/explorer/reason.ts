import type { Place } from '../../src/text/problem.ts';
import type { MirrorGroup, Original } from '../../src/tools/explain/mirrors.ts';
import type { Remark } from '../../src/tools/explain/remark.ts';
import { CELLS } from './cells.ts';
import { make } from './dom.ts';
import type { Reason } from './server.ts';

export function reasonNodes(reason: Reason, label: string): HTMLElement[] {
  const { coordinate, visible, because, rules, standsFor, mirrors, seenBy, description } = reason;
  const steps = because.map(({ coordinate, why, place }) =>
    item(place, make('code', {}, coordinate), ` is hidden because ${why}`),
  );
  const callers = seenBy.map((roles) => make('li', {}, roles.join(' + ') || 'authenticated'));
  return [
    make('h2', {}, coordinate),
    make(
      'p',
      { className: `verdict ${visible ? 'v' : 'r'}` },
      `${visible ? 'Visible to' : 'Hidden from'} ${label}`,
    ),
    make('ol', {}, ...steps),
    make('ul', {}, ...rules.map(ruleItem)),
    ...section('It mirrors', standsFor, (links) => [make('ul', {}, ...links.map(linkItem))]),
    ...section('Its mirrors', mirrors, (groups) => groups.flatMap(groupNodes)),
    make('h3', {}, 'Who sees it'),
    callers.length > 0 ? make('ul', { className: 'chips' }, ...callers) : make('p', {}, 'Nobody.'),
    ...(description
      ? [make('h3', {}, 'Description'), make('p', { className: 'description' }, description)]
      : []),
  ];
}

function section<Item>(
  heading: string,
  items: readonly Item[],
  nodesOf: (items: readonly Item[]) => HTMLElement[],
): HTMLElement[] {
  return items.length > 0 ? [make('h3', {}, heading), ...nodesOf(items)] : [];
}

function ruleItem({ text, place, reads, fetch, unless }: Remark): HTMLElement {
  const facts = Object.entries({ Reads: reads?.join(', '), Fetches: fetch, Exempt: unless });
  const terms = facts.flatMap(([name, value]) =>
    value ? [make('dt', {}, name), make('dd', {}, make('code', {}, value))] : [],
  );
  return item(place, text, ...(terms.length > 0 ? [make('dl', {}, ...terms)] : []));
}

function linkItem({ why, place }: Original): HTMLElement {
  return item(place, `It ${why}`);
}

function groupNodes({ why, place, elements }: MirrorGroup): HTMLElement[] {
  const items = elements.map(({ coordinate, visible }) => {
    const cell = visible ? 'v' : 'm';
    const mark = make('span', { className: `cell ${cell}`, role: 'img' }, CELLS[cell][0]);
    mark.ariaLabel = visible ? 'visible' : 'hidden';
    return make('li', {}, mark, make('code', {}, coordinate));
  });
  return [
    make('p', {}, `Each ${why}`, ...source(place)),
    make('ul', { className: 'mirrors' }, ...items),
  ];
}

export function fileName(path: string): string {
  return path.replace(/^.*[\\/]/, '');
}

function item(place: Place | undefined, ...content: (Node | string)[]): HTMLElement {
  return make('li', {}, ...content, ...source(place));
}

function source(place: Place | undefined): HTMLElement[] {
  const line = place?.line === undefined ? '' : `:${place.line}`;
  return place ? [make('small', { title: place.file }, fileName(place.file) + line)] : [];
}
