import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Command } from 'commander';
import { describe, expect, test } from 'vitest';
import { define as defineServe } from '../../src/cli/serve.ts';
import { documentSettings } from '../../src/gateway/documents/documents.ts';
import { gatewaySettings } from '../../src/gateway/settings.ts';
import { identitySettings } from '../../src/identity/settings.ts';
import { configFormat } from '../../src/node/config/config.ts';
import { runtimeSettings } from '../../src/node/config/settings.ts';
import { misspeltVariables, readConfig, variableOf } from '../../src/node/config/sources.ts';
import { transportSettings } from '../../src/transport/settings.ts';
import { upstreamSettings } from '../../src/upstream/settings.ts';
import { file } from '../support/files.ts';

const fromFile = (content) => readConfig({ config: file('scrim.yaml', content) }, {});

describe('sources', () => {
  test('a flag beats a variable, which beats the file, which beats the default', () => {
    const config = file('scrim.yaml', 'port: 1\nworkers: 2\nadminPort: 3');
    expect(
      readConfig({ port: '11' }, { SCRIM_CONFIG: config, SCRIM_PORT: '21', SCRIM_WORKERS: '22' }),
    ).toMatchObject({
      port: 11,
      workers: 22,
      adminPort: 3,
      host: '127.0.0.1',
    });
  });

  test('--config beats SCRIM_CONFIG', () => {
    expect(
      readConfig({ config: file('a.yaml', 'port: 1') }, { SCRIM_CONFIG: 'missing.yaml' }).port,
    ).toBe(1);
  });

  test('a switch that is turned off beats one that is on', () => {
    const config = file('scrim.yaml', 'graphiql: true\naccessLog: true');
    const env = { SCRIM_GRAPHIQL: 'False', SCRIM_ACCESS_LOG: '1' };
    expect(readConfig({ config, accessLog: false }, env)).toMatchObject({
      graphiql: false,
      accessLog: false,
    });
  });

  test('a variable holds a list with commas, and a mapping as JSON or YAML', () => {
    const config = readConfig(
      {},
      {
        SCRIM_SCHEMA: 'a.graphql, b',
        SCRIM_TRUSTED_PROXIES: '10.0.0.0/8',
        SCRIM_CORS: '{origins: ["https://a.test"]}',
        SCRIM_BATCHES: 'true',
        SCRIM_AUDIENCE: '218300129471234567',
      },
    );
    expect(config).toMatchObject({
      schema: ['a.graphql', 'b'],
      trustedProxies: ['10.0.0.0/8'],
      cors: { origins: ['https://a.test'] },
      batches: { maxEntries: 10 },
      audience: '218300129471234567',
    });
  });

  test("an empty variable, and the SCRIM_PORT of Kubernetes' service links, are not set", () => {
    const env = {
      SCRIM_HOST: '',
      SCRIM_PORT: 'tcp://10.0.0.1:80',
      SCRIM_ADMIN_PORT: 'tcp://10.0.0.2:80',
    };
    expect(readConfig({}, env)).toEqual(readConfig({}, {}));
  });

  test('a misspelt variable is pointed out, and a stranger is not', () => {
    const strangers = {
      SCRIM_SERVICE_HOST: '',
      SCRIM_SERVICE_PORT: '',
      SCRIM_PORT_80_TCP: '',
      SCRIM_JWT_SECRET: '',
    };
    expect(
      misspeltVariables({ SCRIM_MASK_ERROR: '1', SCRIM_PORT: '1', ...strangers }),
    ).toMatchObject([
      { place: { file: 'SCRIM_MASK_ERROR' }, mend: 'Did you mean "SCRIM_MASK_ERRORS"?' },
    ]);
  });
});

describe('the file', () => {
  test('paths start at its folder, at any depth, while URLs and the paths of flags stay as they are', () => {
    const config = file('scrim.json', {
      policy: 'policy.yaml',
      schema: 'sdl',
      trustedDocuments: ['../a.json', '/b.json'],
      jwks: 'https://issuer.test/keys',
      issuers: [{ issuer: 'a', jwks: 'keys.json' }],
      upstreamTls: { ca: 'ca.pem' },
    });
    const beside = (name) => join(dirname(config), name);
    expect(readConfig({ config }, {})).toMatchObject({
      policy: beside('policy.yaml'),
      schema: [beside('sdl')],
      trustedDocuments: [beside('../a.json'), '/b.json'],
      jwks: 'https://issuer.test/keys',
      issuers: [{ issuer: 'a', jwks: beside('keys.json') }],
      upstreamTls: { ca: beside('ca.pem') },
    });
    expect(readConfig({ config, policy: 'mine.yaml' }, {}).policy).toBe('mine.yaml');
  });

  test('a key set that stands in the file is not taken for paths', () => {
    const jwks = { keys: [{ kty: 'EC', x: '123' }] };
    expect(fromFile({ jwks }).jwks).toEqual(jwks);
  });

  test.each([
    ['a byte-order mark', '\uFEFFport: 1\nhost: é'],
    ['CRLF', 'port: 1\r\nhost: é\r\n'],
    ['UTF-16', Buffer.from('\uFEFFport: 1\r\nhost: é', 'utf16le')],
    ['JSON indented with tabs', '{\n\t"$schema": "x",\n\t"port": 1,\n\t"host": "é"\n}'],
    ['a quoted number', 'port: "1"\nhost: é'],
  ])('may have %s', (_, content) => {
    expect(fromFile(content)).toMatchObject({ port: 1, host: 'é' });
  });

  test('digits where text is wanted keep every digit', () => {
    expect(fromFile('audience: [218300129471234567, 007]').audience).toEqual([
      '218300129471234567',
      '007',
    ]);
  });

  test('may be empty', () => {
    expect(fromFile('# nothing yet\n').port).toBe(4000);
  });
});

describe('errors', () => {
  test.each([
    ['port: 1\nupstrem: x', 'scrim.yaml:2: Unknown key "upstrem". Did you mean "upstream"?'],
    ['roles-claim: x', 'Did you mean "rolesClaim"?'],
    ['host: a\nport: 70000', 'scrim.yaml:2: port must be from 0 to 65535.'],
    ['cors:\n\torigins: []', /scrim.yaml:2: .* Indent with spaces/],
    ['port: 1\nport: 2', 'scrim.yaml:2: The key "port" is given twice.'],
    [
      'trustedProxies:\n  - 10.0.0.1\n  - lb',
      'scrim.yaml:3: trustedProxies.1 must be an address or a range',
    ],
    ['redis: localhost:6379', 'redis must be a URL such as redis://localhost:6379.'],
    ['port=4000', 'scrim.yaml:1: A config file is a mapping'],
    ['version: 1\nroles: {}', 'This is a policy, not a config file. Pass it with --policy.'],
  ])('%j names its line, cause and mend', (content, message) => {
    expect(() => fromFile(content)).toThrow(message);
  });

  test('a bad value names the flag or the variable that gave it', () => {
    expect(() => readConfig({ adminPort: 'x' }, {})).toThrow(
      '--admin-port: adminPort must be a number.',
    );
    expect(() => readConfig({}, { SCRIM_GRAPHIQL: 'maybe' })).toThrow(
      'SCRIM_GRAPHIQL: graphiql must be true or false.',
    );
  });

  test('a bad URL is not quoted, since it may hold a password', () => {
    expect(() => readConfig({}, { SCRIM_REDIS: 'http://:hunter2@localhost' })).toThrow(
      /^(?!.*hunter2).*redis/,
    );
  });
});

describe('the names', () => {
  const command = new Command();
  defineServe(command);
  const manual = readFileSync(new URL('../../docs/configuration.md', import.meta.url), 'utf8');

  test('no two layers claim one key', () => {
    const layers = [
      runtimeSettings,
      identitySettings,
      upstreamSettings,
      gatewaySettings,
      transportSettings,
    ];
    expect([...layers, documentSettings].flatMap(Object.keys).sort()).toEqual(
      Object.keys(configFormat.shape).sort(),
    );
  });

  test('every flag of serve has a key and a variable, and the manual lists them', () => {
    for (const option of command.options) {
      const key = option.attributeName();
      expect([...Object.keys(configFormat.shape), 'config']).toContain(key);
      expect(manual).toContain(option.long);
      expect(manual).toContain(variableOf(key));
    }
  });

  test('the manual names every key', () => {
    expect(Object.keys(configFormat.shape).filter((key) => !manual.includes(`\`${key}\``))).toEqual(
      [],
    );
  });
});
