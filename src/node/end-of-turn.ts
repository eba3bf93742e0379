let waiting: (() => void)[] = [];

/**
 * Defers `work` until the event loop has handled all pending I/O. Under load, requests then take
 * each step together, which keeps the same code in the processor's caches and wakes the peers less
 * often. A lone request is not delayed. `work` must not throw.
 */
export function atEndOfTurn(work: () => void): void {
  waiting.push(work);
  if (waiting.length === 1) {
    setImmediate(flush);
  }
}

function flush(): void {
  const due = waiting;
  waiting = [];
  for (const work of due) {
    work();
  }
}
