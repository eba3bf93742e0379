/** How large the operator's files may be. A file of either size takes over 1 GB to load. */
import { InputError } from './problem.ts';

const MIB = 1024 * 1024;

export interface SizeLimit {
  /** What is limited, as in "The limit for a policy is ...". */
  readonly subject: string;
  readonly bytes: number;
}

export const POLICY_SIZE: SizeLimit = { subject: 'a policy', bytes: 64 * MIB };
/** For all of a schema's files together. */
export const SCHEMA_SIZE: SizeLimit = { subject: 'a schema', bytes: 256 * MIB };
/** V8 has no longer string. */
export const TEXT_SIZE: SizeLimit = { subject: 'any file', bytes: 512 * MIB };

/** `finding` is a sentence that tells the size. */
export function tooLarge(file: string, finding: string, limit: SizeLimit): InputError {
  return new InputError({
    place: { file },
    cause: `${finding} The limit for ${limit.subject} is ${formatBytes(limit.bytes)}.`,
    mend: 'Check that it is the right one, or make it smaller.',
  });
}

/** A text has no encoding, so each character counts as one byte. */
export function checkLength(name: string, text: string, limit: SizeLimit): void {
  if (text.length > limit.bytes) {
    throw tooLarge(name, `This text has ${formatBytes(text.length)}.`, limit);
  }
}

/** It rounds up, so that a size just past a limit does not read as the limit. */
export function formatBytes(bytes: number): string {
  return `${Math.ceil((10 * bytes) / MIB) / 10} MiB`;
}
