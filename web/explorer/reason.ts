import type { Place } from '../../src/text/problem.ts';
import { make } from './dom.ts';
import type { Reason } from './server.ts';

export function reasonNodes(reason: Reason, label: string): HTMLElement[] {
  const { coordinate, visible, because, rules, seenBy, description } = reason;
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
    make('ul', {}, ...rules.map(({ text, place }) => item(place, text))),
    make('h3', {}, 'Who sees it'),
    callers.length > 0 ? make('ul', { className: 'chips' }, ...callers) : make('p', {}, 'Nobody.'),
    ...(description
      ? [make('h3', {}, 'Description'), make('p', { className: 'description' }, description)]
      : []),
  ];
}

export function fileName(path: string): string {
  return path.replace(/^.*[\\/]/, '');
}

function item(place: Place | undefined, ...content: (Node | string)[]): HTMLElement {
  const line = place?.line === undefined ? '' : `:${place.line}`;
  const source = place ? [make('small', { title: place.file }, fileName(place.file) + line)] : [];
  return make('li', {}, ...content, ...source);
}
