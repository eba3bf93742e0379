/**
 * Fields that a caller sees on one implementer, and cannot select on the interface since another
 * lacks them.
 */
import type { Problem } from '../../text/problem.ts';
import { explainHidden } from '../../view/reason.ts';
import { grouped, listed } from '../wording.ts';
import type { Viewer } from './finding.ts';

export function lostInterfaceFields(viewers: readonly Viewer[]): Problem[] {
  const losses = viewers.flatMap((viewer) => {
    const { reasons, rules } = viewer;
    return rules.index.elements.flatMap((element) => {
      const reason = reasons[element.id];
      const isLost =
        reason?.rule === 'implementer-differs' && element.subtypes.some(({ id }) => !reasons[id]);
      return isLost ? [{ element, viewer, missing: reason.because }] : [];
    });
  });
  return [...grouped(losses, ({ element }) => element)].map(([element, group]) => {
    const [{ viewer, missing }] = group;
    const { policy } = viewer.rules;
    const cause = explainHidden(viewer.reasons, missing).at(-1);
    const role = [...viewer.names, 'authenticated', 'everyone']
      .map((name) => policy.roles.get(name))
      .find(Boolean);
    const callers = listed(group.map(({ viewer }) => viewer.label));
    return {
      place: cause?.place ?? role?.place ?? { file: policy.file },
      cause: `${element.coordinate} is lost to ${callers}, since ${missing.coordinate} is hidden.`,
      mend: 'Show it on every visible implementer, or have clients select it in a fragment on each type.',
    };
  });
}
