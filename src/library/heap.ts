interface NodeLike {
  readonly process?: {
    getBuiltinModule?(name: string): { getHeapStatistics?(): { heap_size_limit?: number } };
  };
}

/** The size of the heap on a runtime that tells it, as Node does. */
export function heapBytes(): number | undefined {
  try {
    const v8 = (globalThis as NodeLike).process?.getBuiltinModule?.('node:v8');
    return v8?.getHeapStatistics?.().heap_size_limit || undefined;
  } catch {
    // workerd has the module, and its functions throw.
    return undefined;
  }
}
