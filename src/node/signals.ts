import { constants } from 'node:os';

export interface Service {
  /** Rejects when the service cannot go on. */
  readonly ready: Promise<void>;
  reload(): Promise<void>;
  close(): Promise<void>;
}

/** Reloads on SIGHUP, and closes on SIGTERM or SIGINT. A second Ctrl-C ends the process at once. */
export async function runUntilStopped(start: () => Promise<Service>): Promise<void> {
  const stopped = new Promise<void>((resolve) => {
    process.on('SIGTERM', () => resolve());
    process.once('SIGINT', () => {
      process.once('SIGINT', () => process.exit(128 + constants.signals.SIGINT));
      resolve();
    });
  });
  const starting = start();
  process.on(
    'SIGHUP',
    () => void starting.then((service) => service.reload()).catch(() => undefined),
  );
  const service = await Promise.race([starting, stopped]);
  // A service that has not started has no request to finish.
  if (!service) {
    process.exit(0);
  }
  try {
    await Promise.race([stopped, service.ready.then(() => stopped)]);
  } finally {
    await service.close();
  }
}
