let waiting: (() => void)[] = [];

/**
 * Puts work off until the event loop has read all that is waiting. Under load, requests then take each step together:
 * the same code stays in the processor's caches, and writes come back to back, which wakes their readers less often.
 * A request that is alone waits for nothing. The work must not throw.
 */
export function atEndOfTurn(work: () => void): void {
  if (waiting.push(work) === 1) {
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
