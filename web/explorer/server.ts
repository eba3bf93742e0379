import type { RoleNames } from '../../src/tools/callers.ts';
import type { Explanation } from '../../src/tools/explain/element.ts';
import type { Matrix } from '../../src/tools/matrix.ts';

export type Reason = Explanation & { readonly description?: string };

export const fetchMatrix = latest<Matrix>('matrix');
export const fetchReason = latest<Reason>('reason');

/** Gives `undefined` for a request when a newer one has been sent since. */
function latest<Body>(
  route: string,
): (roles: RoleNames, coordinate?: string) => Promise<Body | undefined> {
  let sent = 0;
  return async (roles, coordinate) => {
    sent++;
    const number = sent;
    const query = new URLSearchParams(roles.map((role) => ['role', role]));
    if (coordinate) {
      query.set('coordinate', coordinate);
    }
    const response = await fetch(`explorer/${route}?${query}`);
    if (!response.ok) {
      throw new Error(await response.text());
    }
    const body: Body = await response.json();
    return number === sent ? body : undefined;
  };
}
