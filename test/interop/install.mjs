/** Installs and builds the peers, side by side. It needs Java 17, Maven, and python3 with venv. */
import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const cwd = fileURLToPath(new URL('.', import.meta.url));
// Maven ends before the optimizing compiler has paid for itself.
const MAVEN_OPTS = `-XX:TieredStopAtLevel=1 -XX:+UseSerialGC ${process.env.MAVEN_OPTS ?? ''}`;
const env = { ...process.env, MAVEN_OPTS };

const NPM_CI = 'npm ci --ignore-scripts --no-audit --no-fund';
// Most of what pip would compile is never imported.
const PIP_INSTALL = 'install --quiet --no-compile --disable-pip-version-check --requirement';
// Unpacked, an app starts sooner, and its graphql-java is at hand for the comparison.
const unpack = (jar, folder) =>
  `java -XX:TieredStopAtLevel=1 -Djarmode=tools -jar ${jar} extract --force --destination ${folder}`;

const CHAINS = [
  [NPM_CI, `${NPM_CI} --prefix peers/incremental`],
  [`${NPM_CI} --prefix peers/postgraphile`],
  [`${NPM_CI} --prefix peers/vendure`],
  [
    'python3 -m venv target/venv',
    `target/venv/bin/pip ${PIP_INSTALL} requirements.txt`,
    'python3 -m venv --without-pip target/django',
    `target/venv/bin/pip --python target/django ${PIP_INSTALL} peers/django/requirements.txt`,
  ],
  [
    'mvn --batch-mode --quiet package',
    unpack('../../examples/spring/target/library.jar', 'target/spring'),
    unpack('peers/spring/target/desk.jar', 'target/desk'),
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
