import { isDeepStrictEqual } from 'node:util';
import { createDocuments } from '../../gateway/documents/documents.ts';
import type { DocumentStore, Documents } from '../../gateway/ports.ts';
import { type Policy, readPolicy } from '../../policy/policy.ts';
import { readSchemaInSteps } from '../../schema/read.ts';
import type { Steps } from '../../steps.ts';
import type { TextFile } from '../../text/problem.ts';
import type { UpstreamSchema } from '../../view/upstream-schema.ts';
import type { Config } from '../config/config.ts';
import { listSchemaFiles, readPolicyFile, readSchemaFiles, readTextFile } from '../config/files.ts';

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
export function* readInputs(
  config: Config,
  store: DocumentStore,
  previous?: Inputs,
): Steps<Inputs> {
  // All files are read before the first pause, so that they are of one moment.
  const policyFile = readPolicyFile(config.policy);
  const schemaFiles = readSchemaFiles(config.schema);
  const manifests = config.trustedDocuments.map(readTextFile);
  yield;
  const policy = unchanged(previous?.policy, policyFile) ?? {
    text: policyFile,
    value: readPolicy(policyFile),
  };
  yield;
  const schema = unchanged(previous?.schema, schemaFiles) ?? {
    text: schemaFiles,
    value: schemaFiles.length > 0 ? yield* readSchemaInSteps(schemaFiles) : undefined,
  };
  const documents = unchanged(previous?.documents, manifests) ?? {
    text: manifests,
    value: createDocuments(config, { manifests, store }),
  };
  return { policy, schema, documents };
}

function unchanged<Text, Value>(
  previous: Parsed<Text, Value> | undefined,
  text: Text,
): Parsed<Text, Value> | undefined {
  return previous && isDeepStrictEqual(previous.text, text) ? previous : undefined;
}
