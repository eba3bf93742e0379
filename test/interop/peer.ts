import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

export const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));

/**
 * Runs a server in a process of its own, and waits for it to name its port. `lines` collects its output. It gets
 * almost none of the environment, so that it finds no key with which to report to its maker.
 */
export async function startPeer(program, ...args) {
  const { PATH, JAVA_HOME } = process.env;
  const env = { PATH, JAVA_HOME, VENDURE_DISABLE_TELEMETRY: 'true', PYTHONDONTWRITEBYTECODE: '1' };
  const child = spawn(program, args, { cwd: pathOf('.'), env });
  const closed = once(child, 'close');
  const lines = [];
  const listening = new Promise((resolve) => {
    for (const input of [child.stdout, child.stderr]) {
      createInterface({ input }).on('line', (line) => {
        lines.push(line);
        const port = /(?:Listening|Tomcat started) on port (\d+)/.exec(line)?.[1];
        if (port) {
          resolve(port);
        }
      });
    }
  });
  const port = await Promise.race([listening, closed.then(() => undefined)]);
  if (!port) {
    throw new Error(`${program} ${args.join(' ')} did not start:\n${lines.join('\n')}`);
  }
  async function stop(signal = 'SIGKILL') {
    child.kill(signal);
    await closed;
  }
  return { url: `http://127.0.0.1:${port}/graphql`, lines, stop };
}

export const startNodePeer = (name, ...args) =>
  startPeer(process.execPath, `peers/${name}.mjs`, ...args);

export const SPRING_SCHEMA = pathOf('../../examples/spring/src/main/resources/graphql');
export const SPRING_POLICY = pathOf('../../examples/spring/policy.yaml');

/** These JVMs live for seconds, so they do without the work that pays only later. */
export const JVM_FLAGS = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', '-Xms256m'];

const NO_WARM_UP = '-Dspring.backgroundpreinitializer.ignore=true';

export const startSpringApp = (jar, ...properties) =>
  startPeer('java', ...JVM_FLAGS, NO_WARM_UP, '-jar', jar, '--server.port=0', ...properties);

export const startSpring = (...properties) =>
  startSpringApp('target/spring/library.jar', ...properties);
