import { MAX_FETCHES } from '../operation/fetches.ts';
import { checkIntrospectionBytes } from '../operation/introspection-budget.ts';
import { countTokens } from '../operation/parse.ts';
import type { Limits } from '../policy/limits.ts';
import { limitExceeded, type Refusal } from '../refusal.ts';
import { finish } from '../steps.ts';
import type { GraphQLRequest } from './request.ts';
import type { AuthorizedRequest } from './stages.ts';

/** An entry meets one of these only after it has had all the work that one request may have. */
const WORK_LIMITS: readonly unknown[] = ['introspectionBytes', 'expandedBytes', 'validationSteps'];

/** Whether the refusal of one entry is that of the whole batch. */
export function endsBatch({ code, errors }: Refusal): boolean {
  return code === 'RATE_LIMITED' || WORK_LIMITS.includes(errors[0]?.extensions?.limit);
}

/** Adds up a batch's entries, so that a batch can ask for no more than one operation could. */
export class BatchBudget {
  readonly #limits: Limits;
  readonly #spent = new Map<string, number>();
  #localBytes = 0;

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  spend({ operation, localBytes }: AuthorizedRequest): void {
    const { plan, cost, fetches } = operation;
    this.#add('fetches', fetches.length, MAX_FETCHES);
    for (const name of ['tokens', 'fields', 'aliases'] as const) {
      this.#add(name, plan.size[name], this.#limits[name]);
    }
    this.#add('cost', cost, this.#limits.cost);
    this.#localBytes += localBytes;
    finish(checkIntrospectionBytes(this.#localBytes, plan.context.view.schema));
  }

  /** A refused entry was read too. The size of a stored document is not the caller's to know. */
  spendOnRefused({ query = '' }: GraphQLRequest): void {
    this.#add('tokens', countTokens(query, this.#limits), this.#limits.tokens);
  }

  #add(name: string, amount: number, limit: number | undefined): void {
    const spent = (this.#spent.get(name) ?? 0) + amount;
    this.#spent.set(name, spent);
    if (limit !== undefined && spent > limit) {
      throw limitExceeded(name, limit);
    }
  }
}
