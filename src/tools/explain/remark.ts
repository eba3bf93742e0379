import type { Place } from '../../text/problem.ts';
import { indented, placed } from '../wording.ts';

/** A rule that bears on an element, a caller or an operation. */
export interface Remark {
  readonly text: string;
  readonly place?: Place;
  /** The paths under `self` that a condition reads. */
  readonly reads?: readonly string[];
  /** The query that a guard sends first. */
  readonly fetch?: string;
  /** Who is exempt from a rule that applies. */
  readonly unless?: string;
}

export function remarkLines({ text, place, reads, fetch, unless }: Remark): string[] {
  return [
    placed(text, place),
    ...indented([
      ...(reads ? [`Reads: ${reads.join(', ')}`] : []),
      ...(fetch ? [`Fetches: ${fetch}`] : []),
      ...(unless ? [`Exempt: ${unless}`] : []),
    ]),
  ];
}
