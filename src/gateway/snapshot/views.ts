import { LRUCache } from 'lru-cache';
import type { Rules } from '../../view/rules.ts';
import { buildView, type View } from '../../view/view.ts';
import { decideVisibility, type Visibility, visibilityKey } from '../../view/visibility.ts';
import type { JobQueue } from '../job-queue.ts';
import type { Profile } from './access.ts';

/** `id` stands for the view in other caches' keys. There is no view when no root field is left. */
export interface NumberedView {
  readonly id: number;
  readonly view: View | undefined;
}

const BYTES_PER_ELEMENT = 250;

/** Views by what they show: role sets that see the same share one. */
export class ViewCache {
  readonly #rules: Rules;
  readonly #queue: JobQueue;
  readonly #views: LRUCache<string, NumberedView>;
  readonly #keys = new WeakMap<Profile, string>();
  readonly #visibilities = new LRUCache<Profile, Visibility>({ max: 16 });
  #count = 0;

  constructor(rules: Rules, queue: JobQueue, maxBytes: number, onEvict: (view: View) => void) {
    this.#rules = rules;
    this.#queue = queue;
    this.#views = new LRUCache({
      max: 500,
      maxSize: maxBytes,
      dispose: ({ view }) => view && onEvict(view),
    });
  }

  get size(): number {
    return this.#views.size;
  }

  /** A cached view is returned without a promise. */
  of(profile: Profile): NumberedView | Promise<NumberedView> {
    return (
      this.#cached(profile) ??
      this.#queue(async (pause) => {
        // An earlier job in the queue may have built it.
        const cached = this.#cached(profile);
        if (cached) {
          return cached;
        }
        const visibility = this.visibilityOf(profile);
        await pause();
        return this.#build(profile, visibility);
      })
    );
  }

  /** Role sets that share a view may have different reasons for what it hides. */
  visibilityOf(profile: Profile): Visibility {
    const visibility =
      this.#visibilities.get(profile) ?? decideVisibility(this.#rules, profile.roles);
    this.#visibilities.set(profile, visibility);
    return visibility;
  }

  #cached(profile: Profile): NumberedView | undefined {
    const key = this.#keys.get(profile);
    return key === undefined ? undefined : this.#views.get(key);
  }

  #build(profile: Profile, visibility: Visibility): NumberedView {
    const key = visibilityKey(visibility);
    this.#keys.set(profile, key);
    const cached = this.#views.get(key);
    if (cached) {
      return cached;
    }
    const built = {
      id: this.#count++,
      view: visibility.isEmpty ? undefined : buildView(visibility),
    };
    const visible = visibility.reasons.reduce((count, reason) => (reason ? count : count + 1), 1);
    this.#views.set(key, built, {
      size: Math.min(visible * BYTES_PER_ELEMENT, this.#views.maxSize),
    });
    return built;
  }
}
