import type { DemoCaller } from './callers.ts';
import { type Demo, SHOP_POLICY } from './demo.ts';

/** What `scrim demo` prints. The addresses come last, where a terminal leaves them in sight. */
export function welcome({ url, path, callers }: Pick<Demo, 'url' | 'path' | 'callers'>): string {
  // A browser cannot open 0.0.0.0, so the loopback address is printed in its place.
  const origin = url.replace('//0.0.0.0:', '//127.0.0.1:');
  const endpoint = origin + path;
  return [
    ...callers.map((caller) => `# ${caller.name}\n${curlLine(endpoint, caller)}\n`),
    'scrim is serving a sample shop. Each role above sees another schema.',
    '',
    `  GraphiQL  ${origin}/graphiql`,
    `  Explorer  ${origin}/explorer`,
    `  Endpoint  ${endpoint}`,
    `  Policy    ${SHOP_POLICY} (reloaded when you save it)`,
    '',
    'Stop it with Ctrl-C.',
  ].join('\n');
}

function curlLine(endpoint: string, { query, token }: DemoCaller): string {
  const headers = [
    'content-type: application/json',
    ...(token ? [`authorization: Bearer ${token}`] : []),
  ];
  const flags = headers.map((header) => `-H '${header}'`).join(' ');
  return `curl -sS '${endpoint}' -d '${JSON.stringify({ query })}' ${flags}`;
}
