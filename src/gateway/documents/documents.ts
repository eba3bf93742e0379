import { z } from 'zod';
import { Refusal } from '../../refusal.ts';
import type { TextFile } from '../../text/problem.ts';
import type { DocumentStore, Documents, FoundDocument } from '../ports.ts';
import { bareId, readManifests } from './manifests.ts';
import { createMemoryStore } from './store.ts';

export const documentSettings = {
  persistedQueries: z
    .boolean()
    .default(true)
    .describe('Whether clients may use automatic persisted queries.'),
  trustedDocuments: z
    .array(z.string())
    .default([])
    .meta({ file: true })
    .describe("Manifests of trusted documents: Apollo's, Relay's or GraphQL Code Generator's."),
};

export type DocumentSettings = z.output<z.ZodObject<typeof documentSettings>>;

export interface DocumentSources {
  readonly manifests: readonly TextFile[];
  /** Where persisted queries are kept. By default, in this process. */
  readonly store?: DocumentStore;
}

const SHA_256 = /^[\da-f]{64}$/;

/** Apollo Client and urql look for this very message, and then send the text. */
export function unknownHash(): Refusal {
  return new Refusal('PERSISTED_QUERY_NOT_FOUND', 'PersistedQueryNotFound');
}

/** Finds a request's document: in the request, in a manifest, or among the persisted queries. */
export function createDocuments(settings: DocumentSettings, sources: DocumentSources): Documents {
  const byId = readManifests(sources.manifests);
  const trusted = new Set(byId.values());
  const store = settings.persistedQueries ? (sources.store ?? createMemoryStore()) : undefined;

  async function register(id: string, text: string, into: DocumentStore): Promise<FoundDocument> {
    const hash = await sha256(text);
    const found = { text, trusted: trusted.has(text), stored: false };
    if (hash === id.toLowerCase()) {
      return { ...found, keep: () => into.set(hash, text) };
    }
    // A manifest's ids need not be hashes.
    if (found.trusted) {
      return found;
    }
    throw new Refusal('BAD_REQUEST', 'provided sha does not match query');
  }

  async function recall(id: string): Promise<FoundDocument> {
    // With a manifest, an unknown id gets the same refusal as a document that names something
    // hidden.
    if (!store && byId.size === 0) {
      throw new Refusal('PERSISTED_QUERY_NOT_SUPPORTED', 'PersistedQueryNotSupported');
    }
    const hash = id.toLowerCase();
    const text = byId.get(id) ?? (SHA_256.test(hash) ? await store?.get(hash) : undefined);
    if (text === undefined) {
      throw unknownHash();
    }
    return { text, trusted: trusted.has(text), stored: true };
  }

  return ({ query, documentId }) => {
    if (query === undefined) {
      return recall(bareId(documentId ?? ''));
    }
    if (documentId !== undefined && store) {
      return register(bareId(documentId), query, store);
    }
    return { text: query, trusted: trusted.has(query), stored: false };
  };
}

async function sha256(text: string): Promise<string> {
  const digest = await crypto.subtle.digest('SHA-256', new TextEncoder().encode(text));
  return Array.from(new Uint8Array(digest), (byte) => byte.toString(16).padStart(2, '0')).join('');
}
