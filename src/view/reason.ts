import type { Pattern } from '../policy/pattern.ts';
import type { Preset } from '../policy/policy.ts';
import { formatRequirement } from '../policy/requirement.ts';
import type { Place } from '../text/problem.ts';
import type { BoundCondition } from './conditions/bind.ts';
import type { Element } from './elements.ts';
import { describeLink, type Link } from './mirrors/link.ts';
import type { Restriction } from './restriction.ts';

/** The rules by which one hidden element hides another. */
export type Cascade =
  | 'parent-hidden'
  | 'type-hidden'
  | 'required-input-hidden'
  | 'default-names-hidden'
  | 'implementer-differs'
  | 'emptied';

/** Why an element is hidden. */
export type Reason =
  | {
      readonly rule:
        | 'not-allowed'
        | 'federation-field'
        | 'unreachable'
        | 'type-system-directive'
        | 'bypasses-preset';
    }
  | { readonly rule: 'excepted'; readonly role: string; readonly pattern: Pattern }
  | { readonly rule: 'restricted'; readonly restriction: Restriction }
  | { readonly rule: 'preset'; readonly preset: Preset }
  /** It stands for `because`, which is hidden. */
  | { readonly rule: 'mirror'; readonly because: Element; readonly link: Link }
  /** It would tell of `withheld`, a field with a guard or a type with a rule on its objects. */
  | {
      readonly rule: 'mirror-tells';
      readonly link: Link;
      readonly withheld: Element;
      readonly condition: BoundCondition;
    }
  | { readonly rule: Cascade; readonly because: Element };

/** Whether the policy names the element to hide it, rather than just not allowing it. */
export function isNamedByPolicy(reason: Reason | undefined): boolean {
  return reason?.rule === 'restricted' || reason?.rule === 'excepted';
}

/** One link in the chain from a hidden element back to the policy. */
export interface Step {
  readonly coordinate: string;
  readonly rule: Reason['rule'];
  /** Completes "It is hidden because ...". */
  readonly why: string;
  readonly place?: Place;
}

/** The reasons why `element` is hidden, down to the first cause. Empty when it is visible. */
export function explainHidden(reasons: readonly (Reason | undefined)[], element: Element): Step[] {
  const steps: Step[] = [];
  for (let at: Element | undefined = element; at; ) {
    const reason: Reason | undefined = reasons[at.id];
    if (!reason) {
      break;
    }
    steps.push({ coordinate: at.coordinate, rule: reason.rule, ...describe(reason) });
    at = 'because' in reason ? reason.because : undefined;
  }
  return steps;
}

function describe(reason: Reason): { why: string; place?: Place } {
  const other = 'because' in reason ? reason.because.coordinate : '';
  switch (reason.rule) {
    case 'not-allowed':
      return { why: 'no held role allows it' };
    case 'federation-field':
      return { why: 'no held role allows it by its exact name' };
    case 'excepted':
      return {
        why: `the role ${reason.role} excepts "${reason.pattern.text}"`,
        place: reason.pattern.place,
      };
    case 'restricted': {
      const { text, requirement, place, isUnmapped } = reason.restriction;
      if (isUnmapped) {
        return { why: `${text} looks like an access rule, and the policy does not map it`, place };
      }
      return { why: `"${text}" is restricted to ${formatRequirement(requirement)}`, place };
    }
    case 'preset':
      return { why: 'a preset fills it in', place: reason.preset.pattern.place };
    case 'mirror':
      return {
        why: `it ${describeLink(reason.link)}, which is hidden`,
        ...(reason.link.place && { place: reason.link.place }),
      };
    case 'mirror-tells': {
      const { link, withheld, condition } = reason;
      const rule = withheld.kind === 'field' ? 'the guard on' : 'the rule on objects of';
      const isOverType = link.use !== 'filter' && withheld.kind !== 'field';
      const tells = `would tell what ${rule} ${withheld.coordinate} withholds`;
      return {
        why: `it ${describeLink(link)}, and ${isOverType ? 'without a preset ' : ''}${tells}`,
        place: condition.place,
      };
    }
    case 'unreachable':
      return { why: 'no visible field leads to it' };
    case 'type-system-directive':
      return { why: 'no view has this kind of directive' };
    case 'bypasses-preset':
      return { why: 'it takes an input that has a preset, which scrim fills in only for fields' };
    case 'parent-hidden':
      return { why: `it belongs to ${other}, which is hidden` };
    case 'type-hidden':
      return { why: `its type ${other} is hidden` };
    case 'required-input-hidden':
      return { why: `it requires ${other}, which is hidden` };
    case 'default-names-hidden':
      return { why: `a default value in it names ${other}, which is hidden` };
    case 'implementer-differs':
      return { why: `an interface and its implementers must agree, and ${other} is hidden` };
    case 'emptied':
      return { why: `it has nothing left, since ${other} and the like are hidden` };
  }
}
