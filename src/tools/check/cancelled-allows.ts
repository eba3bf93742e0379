/** Fields that a role allows and still does not see, because something else is hidden. */
import type { Pattern } from '../../policy/pattern.ts';
import type { Problem } from '../../text/problem.ts';
import type { Element } from '../../view/elements.ts';
import { explainHidden, type Step } from '../../view/reason.ts';
import { namedRoles } from '../callers.ts';
import type { Inspector } from '../inspector.ts';
import { grouped, listed, placed } from '../wording.ts';

interface Cancelled {
  readonly field: Element;
  readonly steps: readonly Step[];
}

/** The reasons for the commonest mistake: a field is allowed, and no field of its type is. */
const UNALLOWED_TYPE: readonly Step['rule'][] = ['type-hidden', 'emptied', 'not-allowed'];

export function cancelledAllows(inspector: Inspector): Problem[] {
  const { grants } = inspector.rules;
  const roles = namedRoles(inspector.rules);
  return [...grants].flatMap(([role, { allowed }]) => {
    const { reasons } = inspector.visibility(inspector.held([role]));
    /** Whether the field shows when this role is held together with the others. */
    const servesOthers = (field: Element): boolean => {
      const others = roles.filter(
        (other) => other === role || !grants.get(other)?.allowed.has(field),
      );
      return (
        inspector.sees(others, field) ||
        (role === 'everyone' && inspector.sees(['anonymous'], field))
      );
    };
    return [...grouped(allowed, ([, pattern]) => pattern)].flatMap(([pattern, entries]) => {
      const hidden = entries.filter(([{ id }]) => reasons[id]).map(([field]) => field);
      const isSweeping =
        hidden.length < entries.length &&
        (pattern.kind === 'tag' || pattern.names[0]?.includes('*'));
      const cancelled = hidden
        .map((field) => ({ field, steps: explainHidden(reasons, field) }))
        .filter(({ field, steps }) => {
          // A mirror is meant to go with its field, unless the role asks for it by name.
          if (steps.some(isAboutMirror)) {
            return pattern.text === field.coordinate;
          }
          if (steps.length < 2) {
            return false;
          }
          if (steps.some(isAboutInput)) {
            return true;
          }
          if (pattern.text === field.coordinate && steps[0]?.rule === 'type-hidden') {
            return true;
          }
          return !isSweeping && steps.at(-1)?.rule !== 'restricted' && !servesOthers(field);
        });
      return cancelled.length > 0 ? [describe(role, pattern, cancelled)] : [];
    });
  });
}

/** Whoever hides an argument or a value seldom means to hide the field with it. */
function isAboutInput({ rule }: Step): boolean {
  return rule === 'required-input-hidden' || rule === 'default-names-hidden';
}

function isAboutMirror({ rule }: Step): boolean {
  return rule === 'mirror' || rule === 'mirror-tells';
}

function describe(role: string, pattern: Pattern, cancelled: readonly Cancelled[]): Problem {
  const fields = cancelled.map(({ field }) => field.coordinate);
  const start = `The role ${role} allows "${pattern.text}", but does not see`;
  const what = fields.join() === pattern.text ? 'it' : listed(fields, 3);
  const causes = cancelled.flatMap(({ steps }) => steps.at(-1) ?? []);
  const { place } = pattern;
  if (causes.every(({ rule }) => rule === 'unreachable')) {
    const types = listed([...new Set(causes.map(({ coordinate }) => coordinate))], 3);
    return {
      place,
      cause: `${start} ${what}: no visible field leads to ${types}.`,
      mend: 'Allow one that does.',
    };
  }
  const untyped = cancelled.filter(({ steps }) =>
    steps.every(({ rule }) => UNALLOWED_TYPE.includes(rule)),
  );
  const [example] = untyped.flatMap(({ steps }) => steps.at(-1)?.coordinate.split('.', 1) ?? []);
  if (example) {
    const types = listed([...new Set(cancelled.flatMap(({ field }) => field.type?.name ?? []))], 8);
    return {
      place,
      cause: `${start} ${what}: nothing of ${types} is visible.`,
      mend: `Allow fields there, as in ${example}.*, or ${pattern.isExact ? 'remove the allow' : 'list these under except'}.`,
    };
  }
  const clearest = cancelled.find(({ steps }) => steps.at(-1)?.place) ?? cancelled[0];
  const chain = (clearest?.steps ?? []).map(({ coordinate, why, place }) =>
    placed(`${coordinate}: ${why}`, place),
  );
  return { place, cause: `${start} ${what}. ${chain.join('. ')}.` };
}
