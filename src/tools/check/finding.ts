import type { Problem } from '../../text/problem.ts';
import type { Visibility } from '../../view/visibility.ts';
import type { RoleNames } from '../callers.ts';

/** The kinds of warning, by the names that `--ignore` takes. */
export const WARNINGS = [
  'open-mirror',
  'possible-mirror',
  'schema-mismatch',
  'role-typo',
  'cancelled-allow',
  'skippable-preset',
  'other-way',
  'withheld-count',
  'unguarded-mutation',
  'late-guard',
  'interface-field',
  'mentioned-name',
] as const;

export interface DetailedProblem extends Problem {
  /** The lines that go below it. */
  readonly details?: readonly string[];
}

export interface Finding extends DetailedProblem {
  readonly level: 'error' | 'warning';
  readonly kind: (typeof WARNINGS)[number] | 'mistake' | 'operation';
}

/** A typical caller who has a view. */
export interface Viewer extends Visibility {
  readonly names: RoleNames;
  readonly label: string;
  readonly held: ReadonlySet<string>;
}
