import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { readTextFile } from '../../src/node/config/files.ts';
import { readConfig } from '../../src/node/config/sources.ts';
import { readPolicy } from '../../src/policy/policy.ts';

const pathOf = (name) => fileURLToPath(new URL(`../../deploy/${name}`, import.meta.url));
const documents = (name) =>
  parseAllDocuments(readFileSync(pathOf(name), 'utf8')).map((document) => document.toJS());
const configOf = (name) => readConfig({ config: pathOf(name) }, {});

test('compose publishes only scrim, mounts its files, and gives it time to drain', () => {
  const [{ services }] = documents('compose/compose.yaml');
  const config = configOf('compose/scrim/scrim.yaml');
  expect(() => readPolicy(readTextFile(config.policy))).not.toThrow();
  expect(Object.keys(services).filter((name) => services[name].ports)).toEqual(['scrim']);
  expect(Object.keys(services)).toContain(new URL(config.upstream).hostname);
  expect(Number.parseInt(services.scrim.stop_grace_period, 10)).toBeGreaterThan(
    config.shutdownTimeoutSeconds,
  );
});

test('the Kubernetes manifests agree with their config and with each other', () => {
  const config = configOf('kubernetes/scrim.yaml');
  const { metadata, spec } = documents('kubernetes/deployment.yaml')[0].spec.template;
  const [container] = spec.containers;
  expect(() => readPolicy(readTextFile(pathOf('kubernetes/policy.yaml')))).not.toThrow();
  expect(container.volumeMounts.map(({ mountPath }) => `${mountPath}/policy.yaml`)).toContain(
    config.policy,
  );
  expect(container.ports.map(({ containerPort }) => containerPort)).toEqual([
    config.port,
    config.adminPort,
  ]);
  expect(config.adminHost).toBe('::');
  expect(spec.terminationGracePeriodSeconds).toBeGreaterThan(
    config.shutdownDelaySeconds + config.shutdownTimeoutSeconds,
  );
  expect(documents('kubernetes/service.yaml')[0].spec).toMatchObject({
    selector: metadata.labels,
    ports: [{ targetPort: 'http' }],
  });
  expect(documents('kubernetes/network-policy.yaml')[0].spec.ingress).toEqual([
    { from: [{ podSelector: { matchLabels: metadata.labels } }] },
  ]);
});
