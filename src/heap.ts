interface NodeLike {
  readonly process?: {
    getBuiltinModule?(name: string): { getHeapStatistics?(): { heap_size_limit?: number } };
  };
}

/** For a runtime that does not tell the size of its heap. */
const ASSUMED_HEAP_BYTES = 512 * 1024 * 1024;

/** The size to which the heap may grow. */
export function heapBytes(): number {
  try {
    const v8 = (globalThis as NodeLike).process?.getBuiltinModule?.('node:v8');
    return v8?.getHeapStatistics?.().heap_size_limit || ASSUMED_HEAP_BYTES;
  } catch {
    // workerd has the module, and its functions throw.
    return ASSUMED_HEAP_BYTES;
  }
}
