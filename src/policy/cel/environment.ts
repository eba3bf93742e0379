import { Environment } from '@marcbachmann/cel-js';
import { compilePattern } from './patterns.ts';
import { withRuntime } from './runtime.ts';

/** Where a condition stands. Only a guard sees `args`. */
export type Use = 'when' | 'guard';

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
  if (use === 'guard') {
    written.registerVariable('args', 'map');
  }
  return { written, rewritten: withRuntime(written) };
}
