import { LRUCache } from 'lru-cache';
import { maxCacheBytes } from '../../cache-sizes.ts';
import { LRU_ENTRY_BYTES, ownCopy, textBytes } from '../../text/heap-size.ts';
import type { DocumentStore } from '../ports.ts';

const MAX_DOCUMENTS = 10_000;

/** Keeps persisted queries in this process. A client whose query was forgotten sends it again. */
export function createMemoryStore(): DocumentStore {
  const texts = new LRUCache<string, string>({
    max: MAX_DOCUMENTS,
    maxSize: maxCacheBytes('persistedQueries'),
    sizeCalculation: (text, hash) => LRU_ENTRY_BYTES + textBytes(hash) + textBytes(text),
  });
  return {
    get: async (hash) => texts.get(hash),
    set: (hash, text) => void texts.set(hash, ownCopy(text)),
  };
}
