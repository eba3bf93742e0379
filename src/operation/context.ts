import type { Limits } from '../policy/limits.ts';
import type { Exemptions } from '../view/conditions/exemptions.ts';
import type { ActivePresets } from '../view/presets.ts';
import type { Rules } from '../view/rules.ts';
import type { View } from '../view/view.ts';

/** All that a plan depends on, beside the document. Callers with the same context share plans. */
export interface PlanContext {
  readonly rules: Rules;
  readonly view: View;
  readonly presets: ActivePresets;
  readonly exemptions: Exemptions;
  readonly limits: Limits;
  readonly mayIntrospect: boolean;
  /** When false, federation's fields and the values in a response are not held to the view. */
  readonly isEnforced: boolean;
}
