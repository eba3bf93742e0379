import { getOperationAST, type OperationTypeNode, parse } from 'graphql';
import { LRUCache } from 'lru-cache';
import { maxCacheBytes } from '../../cache-sizes.ts';
import type { Documents } from '../../gateway/ports.ts';
import type { GraphQLRequest } from '../../gateway/request.ts';
import { LRU_ENTRY_BYTES, ownCopy, textBytes } from '../../text/heap-size.ts';

export interface OperationLabel {
  readonly name?: string;
  readonly type?: OperationTypeNode;
}

/** The client chooses the name, and may choose one of any length. */
const MAX_NAME_LENGTH = 128;
/** A document is parsed here also when a limit has refused it, so this work has its own bound. */
const MAX_TOKENS = 20_000;
/** With the label's object. */
const ENTRY_BYTES = LRU_ENTRY_BYTES + 40;

/**
 * Tells the name and type of a request's operation, for spans and the access log. They are read
 * from the document, since many clients send no `operationName` and some send only a hash.
 */
export class OperationLabels {
  readonly #texts = new WeakMap<GraphQLRequest, string>();
  readonly #labels = new LRUCache<string, OperationLabel>({
    max: 1000,
    maxSize: maxCacheBytes('operationLabels'),
    sizeCalculation: ({ name = '' }, key) => ENTRY_BYTES + textBytes(key) + textBytes(name),
  });

  /** Notes the document that each request resolves to. */
  watch(documents: Documents): Documents {
    return async (request) => {
      const document = await documents(request);
      this.#texts.set(request, document.text);
      return document;
    };
  }

  of(request: GraphQLRequest | undefined): OperationLabel {
    const text = request && this.#texts.get(request);
    const operationName = request?.operationName;
    if (text === undefined) {
      return labelOf(operationName);
    }
    const key = `${JSON.stringify(operationName)} ${text}`;
    let label = this.#labels.get(key);
    if (!label) {
      label = readLabel(text, operationName);
      this.#labels.set(ownCopy(key), label);
    }
    return label;
  }
}

function readLabel(text: string, operationName: string | undefined): OperationLabel {
  try {
    const document = parse(text, { noLocation: true, maxTokens: MAX_TOKENS });
    const operation = getOperationAST(document, operationName);
    return labelOf(operation?.name?.value ?? operationName, operation?.operation);
  } catch {
    // The pipeline has told the client what is wrong with the document.
    return labelOf(operationName);
  }
}

function labelOf(name: string | undefined, type?: OperationTypeNode): OperationLabel {
  return { name: name && ownCopy(name.slice(0, MAX_NAME_LENGTH)), type };
}
