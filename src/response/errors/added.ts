/** The errors that scrim adds to a response. */
import { locationsOf } from '../../operation/errors.ts';
import type { PrivateNames } from '../../operation/names.ts';
import type { ResponseField } from '../../operation/shape.ts';
import type { ErrorPaths, Path } from './paths.ts';

export const MASKED_MESSAGE = 'The upstream reported an error.';

/** One denied field can stand in every row of a long list. */
const MAX_ERRORS = 100;
const MAX_BYTES = 256 * 1024;
const TOO_MANY = JSON.stringify({
  message: 'More fields are null, and their errors are left out.',
});

/**
 * Why a field is null. `upstream` is for a value that is withheld, and `undecided` for errors of
 * the upstream's that may be about one.
 */
type Cause = ResponseField['source'] | 'undecided';

export class AddedErrors {
  /** With those past the limit, which are not kept. */
  #count = 0;
  readonly #errors: {
    readonly field: ResponseField;
    readonly path: Path;
    readonly cause: Cause;
  }[] = [];

  get count(): number {
    return this.#count;
  }

  get hasOverflowed(): boolean {
    return this.#count > MAX_ERRORS;
  }

  add(field: ResponseField, paths: ErrorPaths, cause: Cause = field.source): void {
    this.#count++;
    if (this.#count <= MAX_ERRORS) {
      this.#errors.push({ field, path: paths.current, cause });
    }
  }

  /** Forgets all but the first `count`. */
  rollBack(count: number): void {
    if (count < this.#count) {
      this.#count = count;
      this.#errors.length = Math.min(count, MAX_ERRORS);
    }
  }

  /** Their JSON, joined by commas. It is ASCII, as all names in GraphQL are. */
  print(paths: ErrorPaths, names: PrivateNames, maskErrors: boolean): string {
    const texts: string[] = [];
    let size = 0;
    for (const { field, path, cause } of this.#errors) {
      if (size > MAX_BYTES) {
        break;
      }
      const text = JSON.stringify(
        errorOf(field, cause, clientPath(paths.follow(path).path, names), maskErrors),
      );
      texts.push(text);
      size += text.length;
    }
    return (texts.length < this.#count ? [...texts, TOO_MANY] : texts).join();
  }
}

export function clientPath(path: Path, names: PrivateNames): Path {
  return path.map((step) => (typeof step === 'string' ? names.clientName(step) : step));
}

function errorOf(field: ResponseField, cause: Cause, path: Path, maskErrors: boolean): object {
  const { key, coordinate } = field;
  if (cause === 'denied') {
    const message = `You may not access "${key}".`;
    return { message, locations: locationsOf([field]), path, extensions: { code: 'FORBIDDEN' } };
  }
  if (cause === 'unavailable') {
    const message = `The field "${key}" is not available.`;
    return { message, path, extensions: { code: 'FIELD_UNAVAILABLE' } };
  }
  // This is what a client gets when a graphql-js upstream finds a null there itself.
  const message = `Cannot return null for non-nullable field ${coordinate}.`;
  return { message: maskErrors || cause === 'undecided' ? MASKED_MESSAGE : message, path };
}
