/**
 * A rule on objects takes them out of a page, but the upstream has counted them, and its cursors
 * may be theirs. This finds the pages that no preset narrows first.
 */
import type { Element } from '../../view/elements.ts';
import { isComposite, isList, isMutation } from '../../view/mirrors/shapes.ts';
import type { Subjects } from '../../view/mirrors/subjects.ts';
import { keyOf, wordsOf } from '../../view/mirrors/words.ts';
import { bindingGuards, bindingObjectRules } from '../binding.ts';
import { objectTypesOf } from '../shapes.ts';
import { grouped, listed } from '../wording.ts';
import type { DetailedProblem, Viewer } from './finding.ts';
import { isRuled, keepsToOwn, openFields } from './protections.ts';

interface OpenPage {
  readonly viewer: Viewer;
  /** The field that gives the page. */
  readonly field: Element;
  readonly page: Element;
  readonly type: Element;
  readonly telling: readonly Element[];
}

const COUNT =
  /^(count|(total|item|items|page|record|row)count|total(items|elements|results|records|rows|docs|pages)?)$/;
const CURSOR = /^(start|end|next|previous|prev)?cursor$/;
const PAGE_DATA = /^(pageinfo|meta|pagination|paginatorinfo)$/;

export function withheldCounts(viewers: readonly Viewer[], subjects: Subjects): DetailedProblem[] {
  const pages = viewers.flatMap((viewer) => openPagesFor(viewer, subjects));
  return [...grouped(pages, ({ page }) => page).values()].map((group) => {
    const [{ viewer, type }] = group;
    const once = (texts: string[]): string => listed([...new Set(texts)], 3);
    const telling = [...new Set(group.flatMap((each) => each.telling))];
    const names = once(telling.map(({ coordinate }) => coordinate));
    const callers = once(group.map((each) => each.viewer.label));
    const fields = once(group.map(({ field }) => field.coordinate));
    const hasCursor = telling.some((field) => CURSOR.test(keyOfField(field)));
    const onCursors = hasCursor
      ? ' A cursor may hold the values by which its object is sorted.'
      : '';
    return {
      place: bindingObjectRules(viewer.rules, viewer.held, type)[0]?.place,
      cause: `Objects of ${type.name} are withheld from ${callers}, but still show in ${names}, through ${fields}.${onCursors}`,
      mend: 'Add a preset that asks the upstream for their objects alone, or restrict what tells.',
    };
  });
}

function openPagesFor(viewer: Viewer, subjects: Subjects): OpenPage[] {
  const { rules, reasons } = viewer;
  if (rules.objects.size === 0) {
    return [];
  }
  const isVisible = ({ id }: Element): boolean => !reasons[id];
  const reading = openFields(viewer, keepsToOwn).filter(
    ({ field }) => !isMutation(field, rules.index),
  );
  return reading.flatMap(({ field }) =>
    objectTypesOf(field.type)
      .filter((page) => isVisible(page) && subjects.holders(page).some(isList))
      .flatMap((page) => {
        const type = subjects
          .of(page)
          .types.find((each) => isVisible(each) && isRuled(viewer, each));
        const telling = type && !isRuled(viewer, page) ? tellingFieldsOf(viewer, page) : [];
        return type && telling.length > 0 ? [{ viewer, field, page, type, telling }] : [];
      }),
  );
}

function tellingFieldsOf({ rules, reasons, held }: Viewer, page: Element): Element[] {
  const isOpen = (field: Element): boolean =>
    !reasons[field.id] && bindingGuards(rules, held, field).length === 0;
  // The set grows while it is read, as far as `meta.pagination.total`.
  const holders = new Set([page]);
  const telling: Element[] = [];
  for (const holder of holders) {
    for (const field of holder.children.filter(isOpen)) {
      const key = keyOfField(field);
      if (!isComposite(field.type) && (COUNT.test(key) || CURSOR.test(key))) {
        telling.push(field);
      } else if (field.type && PAGE_DATA.test(key)) {
        holders.add(field.type);
      }
    }
  }
  return telling;
}

function keyOfField({ name }: Element): string {
  return keyOf(wordsOf(name));
}
