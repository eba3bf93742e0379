import { formatPlace, type Place } from '../text/problem.ts';
import type { BoundFetch } from '../view/conditions/fetch.ts';
import type { Step } from '../view/reason.ts';

/** Joins items, as in `a, b, c and 7 more`. */
export function listed(items: readonly string[], max = 5): string {
  if (items.length > max) {
    return `${items.slice(0, max).join(', ')} and ${items.length - max} more`;
  }
  return items.length > 1 ? `${items.slice(0, -1).join(', ')} and ${items.at(-1)}` : items.join('');
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

export function placed(text: string, place: Place | undefined): string {
  return place ? `${text} (${formatPlace(place)})` : text;
}

export function stepLine({ coordinate, why, place }: Step): string {
  return placed(`${coordinate} is hidden because ${why}`, place);
}

/** The query, with the source of each variable that is not named like its argument. */
export function fetchText({ text, variables }: BoundFetch): string {
  const sources = variables
    .map(({ name, path }) => ({ name, source: path.map((input) => input.name).join('.') }))
    .filter(({ name, source }) => name !== source)
    .map(({ name, source }) => `$${name} from ${source}`);
  return sources.length > 0 ? `${text} with ${listed(sources, sources.length)}` : text;
}

export function indented(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

/** Groups items by key. The groups are in the order in which their keys first appear. */
export function grouped<Item, Key>(
  items: Iterable<Item>,
  keyOf: (item: Item) => Key,
): Map<Key, [Item, ...Item[]]> {
  const groups = new Map<Key, [Item, ...Item[]]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) {
      group.push(item);
    } else {
      groups.set(key, [item]);
    }
  }
  return groups;
}
