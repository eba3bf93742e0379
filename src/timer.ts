/** `setTimeout` fires at once when it is given more than this, which is about 25 days. */
const MAX_TIMEOUT_MS = 2 ** 31 - 1;

/**
 * Calls `listener` at `time`, in milliseconds since 1970, or at once if that has passed. Returns a
 * function that cancels the call.
 */
export function atTime(time: number, listener: () => void): () => void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  function wait(): void {
    const left = time - Date.now();
    if (left > 0) {
      timer = setTimeout(wait, Math.min(left, MAX_TIMEOUT_MS));
    } else {
      listener();
    }
  }
  wait();
  return () => clearTimeout(timer);
}
