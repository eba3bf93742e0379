import type { RoleNames } from '../../src/tools/callers.ts';
import type { Explanation } from '../../src/tools/explain/element.ts';
import type { Matrix } from '../../src/tools/matrix.ts';

export type Reason = Explanation & { readonly description?: string };

export const fetchMatrix = latest<Matrix>('matrix');
export const fetchReason = latest<Reason>('reason');

/** Gives nothing for a question that a newer one has overtaken. */
function latest<Answer>(
  route: string,
): (roles: RoleNames, coordinate?: string) => Promise<Answer | undefined> {
  let asked = 0;
  return async (roles, coordinate) => {
    const turn = ++asked;
    const query = new URLSearchParams(roles.map((role) => ['role', role]));
    if (coordinate) {
      query.set('coordinate', coordinate);
    }
    const response = await fetch(`explorer/${route}?${query}`);
    if (!response.ok) {
      throw new Error(await response.text());
    }
    const answer: Answer = await response.json();
    return turn === asked ? answer : undefined;
  };
}
