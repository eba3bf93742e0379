import { statSync } from 'node:fs';
import { messageOf } from '../../text/problem.ts';

const POLL_MS = 500;

/**
 * Calls `onChange` once the listed files have changed and then stayed the same for one interval,
 * since half a policy can be a valid policy that lacks its restrictions. The files are polled,
 * because file events miss an editor's rename, a swapped link and many mounted volumes.
 */
export function watchFiles(
  list: () => readonly string[],
  onChange: () => void,
  signal: AbortSignal,
): void {
  let announced = fingerprint(list);
  let latest = announced;
  const timer = setInterval(() => {
    const previous = latest;
    latest = fingerprint(list);
    if (latest !== previous || latest === announced) {
      return;
    }
    announced = latest;
    onChange();
  }, POLL_MS);
  signal.addEventListener('abort', () => clearInterval(timer));
}

function fingerprint(list: () => readonly string[]): string {
  try {
    return list().map(describe).join('\n');
  } catch (error) {
    return messageOf(error);
  }
}

function describe(path: string): string {
  const stats = statSync(path, { bigint: true });
  return stats.isFile() ? [path, stats.ino, stats.size, stats.mtimeNs, stats.ctimeNs].join() : path;
}
