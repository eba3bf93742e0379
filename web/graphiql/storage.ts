import { createLocalStorage, type Storage } from '@graphiql/toolkit';

/** GraphiQL saves each request's headers under these keys, even when told not to persist them. */
const HISTORY_KEYS = new Set(['graphiql:queries', 'graphiql:favorites']);

/** Keeps tabs and history in localStorage, but no token. */
export function storageWithoutHeaders(namespace: string): Storage {
  const storage = createLocalStorage({ namespace });
  const { setItem } = storage;
  storage.setItem = (key, json) =>
    setItem(key, HISTORY_KEYS.has(key) ? withoutHeaders(json) : json);
  return storage;
}

function withoutHeaders(json: string): string {
  return JSON.stringify(JSON.parse(json), (key, value) => (key === 'headers' ? undefined : value));
}
