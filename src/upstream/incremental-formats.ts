/**
 * The two formats of a response in parts. In that of 2022-08-24 each part has a path. In the current
 * one it has an id, which `pending` announces and `completed` ends.
 */
export type IncrementalFormat = 'paths' | 'ids';

/** The current one is first, and so is preferred for a client that reads both. */
export const INCREMENTAL_FORMATS: readonly IncrementalFormat[] = ['ids', 'paths'];

/** The parameter by which a media type names each. */
export const FORMAT_PARAMETERS: Readonly<Record<IncrementalFormat, string>> = {
  paths: 'deferSpec=20220824',
  ids: 'incrementalSpec=v0.2',
};

export const MULTIPART_MIXED = 'multipart/mixed';
