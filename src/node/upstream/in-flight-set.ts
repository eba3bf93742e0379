export interface Listed {
  /** The member's index, which only the set may change. It is -1 outside the set. */
  slot: number;
}

/**
 * A set for members that come and go with each request. A `Set` leaves its discarded tables
 * pointing to past members, so that V8 moves every request to the old generation, and collecting
 * garbage takes several times as long.
 */
export class InFlightSet<Member extends Listed> {
  readonly #members: Member[] = [];

  get size(): number {
    return this.#members.length;
  }

  add(member: Member): void {
    member.slot = this.#members.length;
    this.#members.push(member);
  }

  /** Returns whether it was a member. */
  delete(member: Member): boolean {
    if (member.slot < 0) {
      return false;
    }
    const last = this.#members.pop() as Member;
    if (last !== member) {
      last.slot = member.slot;
      this.#members[last.slot] = last;
    }
    member.slot = -1;
    return true;
  }

  /** A copy, so that members may leave meanwhile. */
  list(): Member[] {
    return [...this.#members];
  }
}
