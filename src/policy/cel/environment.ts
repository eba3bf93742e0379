import { Environment } from '@marcbachmann/cel-js';
import { compilePattern } from './patterns.ts';
import { withRuntime } from './runtime.ts';

/** Where a condition stands: on a role, on a field or on a type. */
export type Use = 'when' | 'guard' | 'object';

/** What each sees beside `claims` and `roles`. */
export const VARIABLES: Readonly<Record<Use, readonly string[]>> = {
  when: [],
  guard: ['args', 'self', 'fetched'],
  object: ['self'],
};

export interface Environments {
  /** Reads and checks a condition as the operator wrote it. */
  readonly written: Environment;
  /** Runs the rewritten condition. */
  readonly rewritten: Environment;
}

const environments = new Map<Use, Environments>();

export function environmentsFor(use: Use): Environments {
  const found = environments.get(use) ?? createEnvironments(use);
  environments.set(use, found);
  return found;
}

function createEnvironments(use: Use): Environments {
  const written = new Environment({
    homogeneousAggregateLiterals: false,
    enableOptionalTypes: true,
  })
    .registerVariable('claims', 'map')
    .registerVariable('roles', 'list<string>')
    // cel-js has `matches` only as a method.
    .registerFunction('matches(string, string): bool', (text: string, pattern: string) =>
      compilePattern(pattern).test(text),
    );
  for (const name of VARIABLES[use]) {
    written.registerVariable(name, 'map');
  }
  return { written, rewritten: withRuntime(written) };
}
