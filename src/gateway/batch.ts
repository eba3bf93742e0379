import type { Limits } from '../policy/limits.ts';
import { limitExceeded } from '../refusal.ts';
import type { AuthorizedRequest } from './authorize.ts';

/** Adds up a batch's entries, so that a batch can ask for no more than one operation could. */
export function batchBudget(limits: Limits): (entry: AuthorizedRequest) => void {
  const spent = { tokens: 0, fields: 0, aliases: 0, cost: 0 };
  return ({ admitted: { plan, cost } }) => {
    for (const name of ['tokens', 'fields', 'aliases', 'cost'] as const) {
      spent[name] += name === 'cost' ? cost : plan.size[name];
      const limit = limits[name];
      if (limit !== undefined && spent[name] > limit) {
        throw limitExceeded(name, limit);
      }
    }
  };
}
