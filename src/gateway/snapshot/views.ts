import { LRUCache } from 'lru-cache';
import { finishInSlices, type Steps } from '../../steps.ts';
import { type Builder, viewBytes, visibilityBytes } from '../../view/bytes.ts';
import { decideFates } from '../../view/lazy/fates.ts';
import { buildLazyView } from '../../view/lazy/view.ts';
import type { Rules } from '../../view/rules.ts';
import { buildViewInSteps, type View } from '../../view/view.ts';
import {
  decideVisibility,
  decideVisibilityInSteps,
  type Visibility,
  visibilityKey,
} from '../../view/visibility.ts';
import type { JobQueue } from '../job-queue.ts';
import type { Profile } from './access.ts';

/** `id` stands for the view in other caches' keys. There is no view when no root field is left. */
export interface NumberedView {
  readonly id: number;
  readonly view: View | undefined;
}

const MAX_VIEWS = 500;
const MAX_VISIBILITIES = 16;

/** The shares of the cache's bytes. Other views have whatever the declared ones leave. */
const VISIBILITIES_SHARE = 1 / 8;
const MAX_DECLARED_SHARE = 1 / 2;

/** Views by what they show: role sets that see the same share one. */
export class ViewCache {
  readonly #rules: Rules;
  readonly #queue: JobQueue;
  readonly #maxBytes: number;
  /** The declared roles' views, which no flood of other role sets pushes out. */
  readonly #declared = new Map<string, NumberedView>();
  readonly #others: LRUCache<string, NumberedView>;
  readonly #keys = new WeakMap<Profile, string>();
  readonly #visibilities: LRUCache<Profile, Visibility>;
  #declaredBytes = 0;
  #count = 0;

  constructor(rules: Rules, queue: JobQueue, maxBytes: number, onEvict: (view: View) => void) {
    this.#rules = rules;
    this.#queue = queue;
    this.#maxBytes = maxBytes;
    this.#others = new LRUCache({
      max: MAX_VIEWS,
      // `#keep` evicts by size, since it has to count the declared views too.
      maxSize: Number.MAX_SAFE_INTEGER,
      dispose: ({ view }) => view && onEvict(view),
    });
    this.#visibilities = new LRUCache({
      max: MAX_VISIBILITIES,
      maxSize: Math.ceil(maxBytes * VISIBILITIES_SHARE),
      sizeCalculation: visibilityBytes,
    });
  }

  get size(): number {
    return this.#declared.size + this.#others.size;
  }

  /** An upper bound on what the cache holds, however much of each view gets used. */
  get bytes(): number {
    return this.#declaredBytes + this.#others.calculatedSize + this.#visibilities.calculatedSize;
  }

  /** A cached view is returned without a promise. */
  of(profile: Profile): NumberedView | Promise<NumberedView> {
    return this.#cached(profile) ?? this.#enqueue(profile, 'lazy');
  }

  /** Has `mapSchema` build a declared role's view. */
  async warm(profile: Profile): Promise<void> {
    await this.#enqueue(profile, 'mapped');
  }

  /** Role sets that share a view may have different reasons for what it hides. */
  visibilityOf(profile: Profile): Visibility {
    const cached = this.#visibilities.get(profile);
    if (cached) {
      return cached;
    }
    const visibility = decideVisibility(this.#rules, profile.roles);
    this.#visibilities.set(profile, visibility);
    return visibility;
  }

  #cached(profile: Profile): NumberedView | undefined {
    const key = this.#keys.get(profile);
    return key === undefined ? undefined : (this.#declared.get(key) ?? this.#others.get(key));
  }

  #enqueue(profile: Profile, builder: Builder): Promise<NumberedView> {
    return this.#queue((pause) => finishInSlices(this.#findOrBuild(profile, builder), pause));
  }

  *#findOrBuild(profile: Profile, builder: Builder): Steps<NumberedView> {
    // An earlier job in the queue may have built it.
    const cached = this.#cached(profile);
    if (cached) {
      return cached;
    }
    const visibility = yield* decideVisibilityInSteps(this.#rules, profile.roles);
    const key = visibilityKey(visibility);
    this.#visibilities.set(profile, visibility);
    this.#keys.set(profile, key);
    const shared = this.#cached(profile);
    if (shared) {
      return shared;
    }

    const fates = yield* decideFates(visibility);
    const bytes = yield* viewBytes(this.#rules, fates, builder);
    const building =
      builder === 'mapped' ? buildViewInSteps(visibility) : buildLazyView(this.#rules.index, fates);
    const view = visibility.isEmpty ? undefined : yield* building;
    // Where there is no queue, another request may have built the same meanwhile.
    return this.#cached(profile) ?? this.#keep(key, view, bytes, builder);
  }

  #keep(key: string, view: View | undefined, bytes: number, builder: Builder): NumberedView {
    const numbered = { id: this.#count++, view };
    const hasRoom = this.#declaredBytes + bytes <= this.#maxBytes * MAX_DECLARED_SHARE;
    if (builder === 'mapped' && hasRoom) {
      this.#declared.set(key, numbered);
      this.#declaredBytes += bytes;
    } else {
      this.#others.set(key, numbered, { size: bytes });
    }
    // The newest view stays even if it is too large, or its callers would wait at each request.
    const room = this.#maxBytes - this.#visibilities.maxSize - this.#declaredBytes;
    while (this.#others.calculatedSize > room && this.#others.size > 1) {
      this.#others.pop();
    }
    return numbered;
  }
}
