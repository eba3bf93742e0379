import { Refusal } from '../../refusal.ts';
import { InputError, messageOf } from '../../text/problem.ts';

/** The log fields that tell why something failed. Only a fault of scrim's own has a stack. */
export function reasonOf(error: unknown): object {
  if (error instanceof Refusal) {
    return { code: error.code, reason: error.message, ...error.detail };
  }
  if (error instanceof InputError || !(error instanceof Error)) {
    return { reason: messageOf(error) };
  }
  return { reason: error.message, stack: error.stack };
}
