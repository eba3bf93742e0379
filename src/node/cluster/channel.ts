/** Calls between the primary process and a worker, over the channel that node:cluster opens. */
import type { Serializable } from 'node:child_process';
import type { RateLimiter } from '../../gateway/ports.ts';
import { messageOf } from '../../text/problem.ts';
import type { MetricsReport } from '../telemetry/metrics.ts';

export type PrimaryCalls = {
  countRate: RateLimiter;
  /** The metrics of all workers, as text. */
  scrape(): Promise<string>;
  announceReady(): Promise<void>;
};

export type WorkerCalls = {
  reportMetrics(): Promise<MetricsReport>;
};

type Calls = Record<string, (...args: never[]) => Promise<unknown>>;

export type Invoke<Theirs extends Calls> = <Name extends keyof Theirs & string>(
  name: Name,
  ...args: Parameters<Theirs[Name]>
) => Promise<Awaited<ReturnType<Theirs[Name]>>>;

interface Peer {
  send(message: Serializable, callback: (error: Error | null) => void): unknown;
  on(event: 'message', listener: (message: Message) => void): unknown;
}

interface Message {
  readonly id: number;
  /** Set on a call, and missing on its reply. */
  readonly name?: string;
  readonly value?: unknown;
  readonly error?: string;
}

/**
 * Serves the peer's calls with `ours`, and returns a function that calls the peer. Such a call
 * fails when the peer is gone, or has not replied within `timeoutMs`.
 */
export function openChannel<Theirs extends Calls>(
  peer: Peer,
  ours: Calls,
  timeoutMs: number,
): Invoke<Theirs> {
  const waiting = new Map<number, (reply: Message) => void>();
  let lastId = 0;

  peer.on('message', async (message) => {
    const { id, name, value } = message;
    if (name === undefined) {
      return waiting.get(id)?.(message);
    }
    const reply = await ours[name]?.(...(value as never[])).then(
      (value) => ({ value }),
      (error) => ({ error: messageOf(error) }),
    );
    // A peer that has gone needs no reply.
    peer.send({ id, ...reply }, () => undefined);
  });

  return (name, ...args) =>
    new Promise((resolve, reject) => {
      lastId++;
      const id = lastId;
      const timer = setTimeout(
        () => settle({ id, error: `No reply to ${name}.` }),
        timeoutMs,
      ).unref();
      function settle({ value, error }: Message): void {
        waiting.delete(id);
        clearTimeout(timer);
        if (error === undefined) {
          resolve(value as never);
        } else {
          reject(new Error(error));
        }
      }
      waiting.set(id, settle);
      peer.send({ id, name, value: args }, (error) => {
        if (error) {
          settle({ id, error: error.message });
        }
      });
    });
}
