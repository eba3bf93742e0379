/** Installs and builds the peers, side by side. It needs Java 17, Maven, and python3 with venv. */
import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const cwd = fileURLToPath(new URL('.', import.meta.url));
const SPRING = '../../examples/spring';
// Maven ends before the optimizing compiler has paid for itself.
const MAVEN_OPTS = `-XX:TieredStopAtLevel=1 ${process.env.MAVEN_OPTS ?? ''}`;
const env = { ...process.env, MAVEN_OPTS };

const CHAINS = [
  ['npm ci --ignore-scripts --no-audit --no-fund'],
  ['npm ci --prefix peers/postgraphile --ignore-scripts --no-audit --no-fund'],
  [
    'python3 -m venv target/venv',
    'target/venv/bin/pip install --quiet --requirement requirements.txt',
  ],
  [
    `mvn --batch-mode --quiet --file ${SPRING} package`,
    // Unpacked, it starts sooner, and its graphql-java is at hand for the comparison.
    `java -Djarmode=tools -jar ${SPRING}/target/library.jar extract --force --destination target/spring`,
  ],
];

async function runInTurn(commands) {
  for (const command of commands) {
    const [program, ...args] = command.split(' ');
    try {
      await promisify(execFile)(program, args, { cwd, env });
    } catch (error) {
      const cause =
        error.code === 'ENOENT' ? `${program} is not installed.` : error.stdout + error.stderr;
      console.error(`"${command}" failed:\n${cause}`);
      process.exitCode = 1;
      return;
    }
  }
}

await Promise.all(CHAINS.map(runInTurn));
