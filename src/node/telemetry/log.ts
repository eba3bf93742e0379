import { type Logger, pino } from 'pino';
import type { Config } from '../config/config.ts';

/** One JSON object a line, on standard output. */
export function createLog(level: Config['logLevel']): Logger {
  return pino({
    level,
    base: { pid: process.pid },
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (label) => ({ level: label }) },
  });
}
