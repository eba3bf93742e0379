import { isDeepStrictEqual } from 'node:util';
import { createDocuments } from '../../gateway/documents/documents.ts';
import type { DocumentStore, Documents } from '../../gateway/ports.ts';
import { type Policy, readPolicy } from '../../policy/policy.ts';
import { readSchema } from '../../schema/read.ts';
import type { TextFile } from '../../text/problem.ts';
import type { UpstreamSchema } from '../../view/upstream-schema.ts';
import type { Config } from '../config/config.ts';
import { listSchemaFiles, readSchemaFiles, readTextFile } from '../config/files.ts';

interface Parsed<Text, Value> {
  readonly text: Text;
  readonly value: Value;
}

/** What the files that a config names hold at one moment. */
export interface Inputs {
  readonly policy: Parsed<TextFile, Policy>;
  /** Its value is missing where the schema is introspected. */
  readonly schema: Parsed<TextFile[], UpstreamSchema | undefined>;
  readonly documents: Parsed<TextFile[], Documents>;
}

export function inputPaths({ policy, schema, trustedDocuments }: Config): string[] {
  return [policy, ...listSchemaFiles(schema), ...trustedDocuments];
}

/**
 * Reads and parses the files. A part whose text has not changed is the same object as in
 * `previous`.
 */
export function readInputs(config: Config, store: DocumentStore, previous?: Inputs): Inputs {
  const policy = readTextFile(config.policy);
  const schema = readSchemaFiles(config.schema);
  const manifests = config.trustedDocuments.map(readTextFile);
  return {
    policy: parsed(policy, previous?.policy, () => readPolicy(policy)),
    schema: parsed(schema, previous?.schema, () =>
      schema.length > 0 ? readSchema(schema) : undefined,
    ),
    documents: parsed(manifests, previous?.documents, () =>
      createDocuments(config, { manifests, store }),
    ),
  };
}

function parsed<Text, Value>(
  text: Text,
  previous: Parsed<Text, Value> | undefined,
  parse: () => Value,
): Parsed<Text, Value> {
  return previous && isDeepStrictEqual(previous.text, text) ? previous : { text, value: parse() };
}
