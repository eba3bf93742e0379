/** Runs in a worker with a small heap. Reads one of the operator's files, and tells how that ended. */
import { writeFileSync } from 'node:fs';
import { parentPort, workerData } from 'node:worker_threads';
import { readManifests } from '../../dist/gateway/documents/manifests.js';
import { createView } from '../../dist/index.js';
import { readConfig } from '../../dist/node/config/sources.js';
import { printView } from '../../dist/view/print.js';

function read({ config, env = {}, manifest, schema, policy }) {
  if (manifest !== undefined) {
    return readManifests([{ name: 'manifest.json', text: manifest }]);
  }
  if (config === undefined) {
    const view = createView({ schema, policy, roles: ['staff'] });
    return view && printView({ schema: view });
  }
  writeFileSync(workerData.configPath, config);
  return readConfig({ config: workerData.configPath }, env);
}

parentPort.on('message', (input) => {
  try {
    read(input);
    parentPort.postMessage('read');
  } catch (error) {
    parentPort.postMessage(error.name === 'InputError' ? 'refused' : error.stack);
  }
});
