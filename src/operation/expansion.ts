import { DEFAULT_LIMITS, type Limits } from '../policy/limits.ts';
import { limitExceeded } from '../refusal.ts';
import { isJsonObject, RawJson } from '../text/json.ts';

/** Counts bytes toward a limit, and throws a `Refusal` past it. */
export type Spend = (bytes: number) => void;

/**
 * scrim copies a field for each implementer, and a variable for each field that has a preset or a
 * guard. Without a bound, a request that is within every other limit could grow to gigabytes.
 */
export function expansionBudget({ bodyBytes }: Limits): Spend {
  const budget = 2 * Math.max(bodyBytes, DEFAULT_LIMITS.bodyBytes);
  let spent = 0;
  return (bytes) => {
    spent += bytes;
    if (spent > budget) {
      throw limitExceeded('expandedBytes', budget);
    }
  };
}

/**
 * An object is copied, filled in and checked, which is far more work than its two braces suggest.
 */
const OBJECT_BYTES = 40;

/**
 * Counts about the length of `value` as JSON, part by part, since one variable may stand in it many
 * times.
 */
export function spendOn(value: unknown, spend: Spend): void {
  const text = value instanceof RawJson ? value.text : value;
  spend(typeof text === 'string' ? text.length + 2 : 2);
  if (Array.isArray(value)) {
    for (const item of value) {
      spendOn(item, spend);
    }
  }
  if (!isJsonObject(value)) {
    return;
  }
  spend(OBJECT_BYTES);
  for (const key of Object.keys(value)) {
    spend(key.length + 2);
    spendOn(value[key], spend);
  }
}
