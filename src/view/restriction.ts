import type { Requirement } from '../policy/requirement.ts';
import type { Place } from '../text/problem.ts';
import type { Element } from './elements.ts';

/** An entry under `restrict`, or a directive in the SDL. */
export interface Restriction {
  /** The pattern, or the directive's name. */
  readonly text: string;
  readonly place: Place | undefined;
  readonly requirement: Requirement;
  readonly elements: readonly Element[];
  /** Whether it stands for a directive that looks like an access rule and has no mapping. */
  readonly isUnmapped?: boolean;
}
