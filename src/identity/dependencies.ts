import type { Log } from '../log.ts';
import { InputError, type TextFile } from '../text/problem.ts';

/** What this layer needs from the runtime. */
export interface IdentityDependencies {
  readonly log: Log;
  readonly readFile?: (path: string) => TextFile;
  readonly env?: Readonly<Record<string, string | undefined>>;
}

export function readSecret(
  setting: string,
  variable: string,
  { env }: IdentityDependencies,
): string {
  const secret = env?.[variable];
  if (typeof secret === 'string' && secret !== '') {
    return secret;
  }
  // A secret pasted in place of the name must not reach the log.
  const name = /^[A-Z][A-Z\d]*(?:_[A-Z\d]+)+$|^[A-Z]{1,15}$/.test(variable) ? ` ${variable}` : '';
  throw new InputError({
    cause: `The environment variable${name} that ${setting} names is not set.`,
    mend: 'Set it to the secret.',
  });
}
