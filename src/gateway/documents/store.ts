import { LRUCache } from 'lru-cache';
import type { DocumentStore } from '../ports.ts';

const MAX_DOCUMENTS = 10_000;
const MAX_CHARACTERS = 16 * 1024 * 1024;

/** Keeps persisted queries in this process. A client whose query was forgotten sends it again. */
export function createMemoryStore(): DocumentStore {
  const texts = new LRUCache<string, string>({
    max: MAX_DOCUMENTS,
    maxSize: MAX_CHARACTERS,
    sizeCalculation: (text, hash) => text.length + hash.length,
  });
  return {
    get: async (hash) => texts.get(hash),
    set: (hash, text) => void texts.set(hash, text),
  };
}
