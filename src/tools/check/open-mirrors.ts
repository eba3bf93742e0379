/** Finds the mirrors that a policy without the key `mirrors` leaves open. */
import { finish, type Steps } from '../../steps.ts';
import type { Problem } from '../../text/problem.ts';
import type { Element } from '../../view/elements.ts';
import { inferMirrorsInSteps } from '../../view/mirrors/infer.ts';
import { mirrorsOf } from '../../view/mirrors/link.ts';
import { isNamedByPolicy } from '../../view/reason.ts';
import type { Rules } from '../../view/rules.ts';
import { decideVisibilityInSteps } from '../../view/visibility.ts';
import { labelOf, supposedRoles, typicalCallers } from '../callers.ts';
import { counted, grouped, listed } from '../wording.ts';
import type { Viewer } from './finding.ts';

const MAX_DETAILS = 5;

/** Each caller costs two visibilities, so a server tries only this many as it loads a policy. */
const MAX_CALLERS = 16;

/** A mirror that a caller sees, and the field or type that is kept from them. */
interface OpenMirror {
  readonly mirror: Element;
  readonly original: Element;
  readonly label: string;
  /** Whether the policy names the original, rather than just not allowing it. */
  readonly isNamed: boolean;
}

type DetailedProblem = Problem & { readonly details: readonly string[] };

/** One problem for the whole policy, since one line mends it. */
export function openMirrors(rules: Rules, viewers: readonly Viewer[]): DetailedProblem[] {
  return finish(openMirrorsInSteps(rules, viewers));
}

function* openMirrorsInSteps(rules: Rules, viewers: readonly Viewer[]): Steps<DetailedProblem[]> {
  if (rules.mirrors || viewers.length === 0) {
    return [];
  }
  const { links, aggregates } = yield* inferMirrorsInSteps(rules.index);
  const closed: Rules = {
    ...rules,
    mirrors: { ...mirrorsOf(links, aggregates), excepted: new Set() },
  };
  const byViewer: OpenMirror[][] = [];
  for (const viewer of viewers) {
    byViewer.push(yield* openTo(viewer, closed));
  }
  const open = byViewer.flat().toSorted((a, b) => Number(b.isNamed) - Number(a.isNamed));
  const groups = [...grouped(open, ({ original }) => original)];
  if (groups.length === 0) {
    return [];
  }
  const originals = groups.map(([{ coordinate }]) => coordinate);
  const more = groups.length - MAX_DETAILS;
  return [
    {
      place: { file: rules.policy.file },
      cause: `Callers can still filter by, sort by, aggregate or write what is kept from them: ${listed(originals, 3)}.`,
      mend: 'To hide these mirrors too, add this line to the policy: mirrors: { infer: true }',
      details: [
        ...groups.slice(0, MAX_DETAILS).map(([original, group]) => detailOf(original, group)),
        ...(more > 0 ? [`And ${more} more.`] : []),
      ],
    },
  ];
}

/** What `serve` warns of. A policy in audit mode hides nothing, so nothing is left open. */
export function* openMirrorsWarning(rules: Rules): Steps<Problem | undefined> {
  if (rules.mirrors || rules.policy.onHidden === 'audit') {
    return undefined;
  }
  for (const names of typicalCallers(rules).slice(0, MAX_CALLERS)) {
    const held = supposedRoles(rules.policy, names);
    const visibility = yield* decideVisibilityInSteps(rules, held);
    const viewer = { ...visibility, names, held, label: labelOf(names) };
    const [open] = yield* openMirrorsInSteps(rules, viewer.isEmpty ? [] : [viewer]);
    if (open) {
      return { place: open.place, cause: open.cause, mend: open.mend };
    }
  }
  return undefined;
}

function* openTo({ reasons, held, label }: Viewer, closed: Rules): Steps<OpenMirror[]> {
  const whenClosed = yield* decideVisibilityInSteps(closed, held);
  return whenClosed.reasons.flatMap((reason, id) => {
    if (reasons[id] || (reason?.rule !== 'mirror' && reason?.rule !== 'mirror-tells')) {
      return [];
    }
    const { mirror } = reason.link;
    if (reason.rule === 'mirror-tells') {
      return [{ mirror, original: reason.withheld, label, isNamed: true }];
    }
    const cause = reasons[reason.because.id];
    const isNamed = isNamedByPolicy(cause);
    return cause ? [{ mirror, original: reason.because, label, isNamed }] : [];
  });
}

function detailOf({ coordinate }: Element, group: readonly OpenMirror[]): string {
  const mirrors = [...new Set(group.map(({ mirror }) => mirror.coordinate))];
  const labels = [...new Set(group.map(({ label }) => label))];
  return `${coordinate} has ${counted(mirrors.length, 'mirror')} open to ${listed(labels, 2)}: ${listed(mirrors, 2)}`;
}
