import { type MemoryBudget, Reservation } from '../memory-budget.ts';

/**
 * The reservations of a runtime that has `Request` and `Response`. workerd can drop a request whose
 * client has left, and then no `finally` runs. So each is also released once it is too old.
 */
export class WebReservations {
  readonly #budget: MemoryBudget;
  readonly #maxAgeMs: number;
  /** With the time at which each expires, the oldest first. */
  readonly #open = new Map<Reservation, number>();

  constructor(budget: MemoryBudget, maxAgeMs: number) {
    this.#budget = budget;
    this.#maxAgeMs = maxAgeMs;
  }

  open(fixedBytes: number): Reservation {
    const now = Date.now();
    for (const [reservation, expiresAt] of this.#open) {
      if (expiresAt > now) {
        break;
      }
      this.release(reservation);
    }
    const reservation = new Reservation(this.#budget, fixedBytes);
    this.#open.set(reservation, now + this.#maxAgeMs);
    return reservation;
  }

  release(reservation: Reservation): void {
    this.#open.delete(reservation);
    reservation.release();
  }
}
