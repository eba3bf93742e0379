import type { RequestSource } from '../../identity/caller.ts';
import type { Rate } from '../../policy/limits.ts';
import { Refusal } from '../../refusal.ts';
import type { RateLimiter } from '../ports.ts';
import type { RequestContext } from '../request.ts';

export type RateCheck = (rate: Rate, context: RequestContext, operations: number) => Promise<void>;

/** Counts by subject, and else by address. Callers with neither share one count. */
export function rateCheck(
  limiter: RateLimiter,
  addressOf: (source: RequestSource) => string | undefined,
): RateCheck {
  return async (rate, context, operations) => {
    const { subject } = context.caller;
    const key =
      subject === undefined ? `address:${addressOf(context) ?? ''}` : `subject:${subject}`;
    const wait = await limiter(key, rate, operations);
    if (wait <= 0) {
      return;
    }
    const seconds = Math.ceil(wait);
    throw new Refusal('RATE_LIMITED', `Too many requests. Try again in ${seconds} s.`, {
      headers: [['retry-after', String(seconds)]],
    });
  };
}
