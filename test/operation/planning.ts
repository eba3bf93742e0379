/** Plans and authorizes as the tools do, without a server. */
import { authorize, planRequest } from '../../src/gateway/authorize.ts';
import { Snapshot } from '../../src/gateway/snapshot/snapshot.ts';
import { memoryLimits } from '../../src/memory-limits.ts';
import { Refusal } from '../../src/refusal.ts';
import { ALLOW_ALL } from '../support/policies.ts';
import { rulesOf } from '../support/views.ts';

export const many = (count, each, separator = ' ') =>
  Array.from({ length: count }, (_, at) => each(at)).join(separator);

export async function startPlanner(sdl, { policy = {}, pace = undefined, memory = {} } = {}) {
  const rules = rulesOf(sdl, { ...ALLOW_ALL, ...policy });
  const snapshot = new Snapshot(rules, pace, { ...memoryLimits(), ...memory });
  const caller = { authenticated: false, claims: {}, claimedRoles: [], scopes: [] };
  const access = snapshot.access.of(caller);
  const view = await snapshot.views.of(access.profile);
  const resolve = (text, request = {}) => ({ snapshot, access, document: { text }, request });
  const run = (text, request) => authorize(planRequest(resolve(text, request), view));

  /** None for a request that may run. */
  function errorsOf(text, request) {
    try {
      run(text, request);
      return [];
    } catch (error) {
      if (error instanceof Refusal) {
        return error.errors;
      }
      throw error;
    }
  }
  const limitOf = (text, request) => errorsOf(text, request)[0]?.extensions.limit;
  return { snapshot, view, resolve, run, errorsOf, limitOf };
}
