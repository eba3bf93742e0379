import { z } from 'zod';
import { documentSettings } from '../../gateway/documents/documents.ts';
import { gatewaySettings } from '../../gateway/settings.ts';
import { identitySettings } from '../../identity/settings.ts';
import { checkShape } from '../../text/shape.ts';
import { transportSettings } from '../../transport/settings.ts';
import { upstreamSettings } from '../../upstream/settings.ts';
import { runtimeSettings } from './settings.ts';

/** The config file: every layer's settings, side by side. */
export const configFormat = z.strictObject({
  ...upstreamSettings,
  ...runtimeSettings,
  ...identitySettings,
  ...gatewaySettings,
  ...transportSettings,
  ...documentSettings,
});

export type Config = z.output<typeof configFormat>;

/** Checks a config that a program made, and fills in the defaults. */
export function parseConfig(value: unknown): Config {
  return checkShape(configFormat, value, () => undefined);
}
