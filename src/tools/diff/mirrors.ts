/**
 * How the links between mirrors and fields differ. A link that goes is a gain even where nobody
 * sees more yet, since the next field to be hidden would leave its mirror behind.
 */
import { describeLink } from '../../view/mirrors/link.ts';
import { explainHidden } from '../../view/reason.ts';
import type { Rules } from '../../view/rules.ts';
import type { Change, Side } from './side.ts';

export function mirrorChanges(base: Rules, next: Rules): Change[] {
  return [...linksOnlyIn(base, next, 'gain'), ...linksOnlyIn(next, base, 'loss')];
}

/** Completes "It is hidden because ...". Undefined unless it is hidden as a mirror. */
export function whyMirrorIsHidden(
  { rules, reasons }: Side,
  coordinate: string,
): string | undefined {
  const element = rules.index.byCoordinate.get(coordinate);
  const rule = element && reasons[element.id]?.rule;
  const isMirror = element && (rule === 'mirror' || rule === 'mirror-tells');
  return isMirror ? explainHidden(reasons, element)[0]?.why : undefined;
}

function linksOnlyIn(rules: Rules, other: Rules, effect: Change['effect']): Change[] {
  const isInferenceOff = isInferring(rules) && !isInferring(other);
  const kept = linksOf(other);
  const { byCoordinate } = other.index;
  const links = [...linksOf(rules)]
    .filter(([key, { isInferred }]) => !kept.has(key) && !(isInferred && isInferenceOff))
    .filter(([, { mirror, original }]) => byCoordinate.has(mirror) && byCoordinate.has(original))
    .map(([, { mirror, why }]): Change => {
      const detail = `${effect === 'gain' ? 'mirror link removed' : 'new mirror link'}: it ${why}`;
      return { effect, kind: 'mirror', subject: mirror, detail };
    });
  return isInferenceOff ? [inferenceChange(effect), ...links] : links;
}

function isInferring({ policy }: Rules): boolean {
  return policy.mirrors?.infer ?? false;
}

/** It stands for all the inferred links, of which there may be thousands. */
function inferenceChange(effect: Change['effect']): Change {
  const detail = effect === 'gain' ? 'no mirror is inferred any more' : 'mirrors are now inferred';
  return { effect, kind: 'mirror', subject: 'mirrors', detail };
}

interface NamedLink {
  readonly mirror: string;
  readonly original: string;
  readonly why: string;
  readonly isInferred: boolean;
}

/** By the coordinates of both ends, which hold across schemas. */
function linksOf({ mirrors }: Rules): Map<string, NamedLink> {
  const links = [...(mirrors?.byMirror.values() ?? [])].flat().map(
    (link): NamedLink => ({
      mirror: link.mirror.coordinate,
      original: link.original.coordinate,
      why: describeLink(link),
      isInferred: link.start !== undefined,
    }),
  );
  const aggregates = (mirrors?.aggregates ?? []).flatMap(({ field, use, types }) =>
    types.map(
      ({ name }): NamedLink => ({
        mirror: field.coordinate,
        original: name,
        why: use === 'cursor' ? `sorts ${name} into a page's cursors` : `aggregates ${name}`,
        isInferred: true,
      }),
    ),
  );
  return new Map(
    [...aggregates, ...links].map((link) => [`${link.mirror} ${link.original}`, link]),
  );
}
