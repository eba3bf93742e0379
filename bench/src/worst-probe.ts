/**
 * Loaded into the scrim under test. Each connection to `PROBE_SOCKET` is told what the process has
 * done since the one before. Both figures are CPU time, so a busy machine changes them little.
 */
import { createServer } from 'node:net';

export interface Usage {
  /** The longest stretch in which no timer could run, in milliseconds. */
  readonly hold: number;
  readonly cpu: number;
}

const TICK_MS = 2;

function cpuMilliseconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

let startedAt = cpuMilliseconds();
let tickedAt = startedAt;
let hold = 0;

function tick(): void {
  const now = cpuMilliseconds();
  hold = Math.max(hold, now - tickedAt);
  tickedAt = now;
}

function takeUsage(): Usage {
  tick();
  const usage = { hold, cpu: tickedAt - startedAt };
  startedAt = tickedAt;
  hold = 0;
  return usage;
}

setInterval(tick, TICK_MS).unref();
createServer((socket) => socket.end(JSON.stringify(takeUsage())))
  .listen(process.env.PROBE_SOCKET)
  .unref();
