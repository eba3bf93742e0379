import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  realpathSync,
  rmSync,
  symlinkSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { CHECKOUT, run, runWhenIdle } from './programs.ts';

/**
 * Builds the Dockerfile, with Docker if `CONTAINER_ENGINE=docker` and else with buildah. It gives the image's `config`,
 * `remove()`, and `command(argv, { env, volume })`: the program and arguments that run `argv` in it, on this network.
 */
export const buildImage = () =>
  process.env.CONTAINER_ENGINE === 'docker' ? withDocker() : withBuildah();

function runFlags({ env = {}, volume }) {
  const variables = Object.entries(env).map(([name, value]) => `--env=${name}=${value}`);
  return ['--network=host', ...variables, ...(volume ? [`--volume=${volume}:ro`] : [])];
}

async function withDocker() {
  const image = `scrim-test-${process.pid}`;
  await run('docker', ['build', '--tag', image, CHECKOUT]);
  return {
    config: JSON.parse(await run('docker', ['image', 'inspect', image]))[0].Config,
    command: ([program, ...args], options = {}) => [
      'docker',
      [
        'run',
        '--rm',
        '--read-only',
        ...runFlags(options),
        `--entrypoint=${program}`,
        image,
        ...args,
      ],
    ],
    remove: () => run('docker', ['image', 'rm', '--force', image]),
  };
}

/** Needs root and glibc, but no container engine and no image registry. */
async function withBuildah() {
  const home = mkdtempSync(join(tmpdir(), 'scrim-image-'));
  const remove = () => rmSync(home, { recursive: true, force: true });
  const storage = ['--storage-driver=vfs', `--root=${home}/storage`, `--runroot=${home}/run`];
  const buildah = (...args) => runWhenIdle('buildah', [...storage, ...args]);
  try {
    await buildBase(buildah, join(home, 'base'));
    const cache = `--volume=${await run('npm', ['config', 'get', 'cache'])}:/var/cache/npm`;
    const flags = [
      '--isolation=chroot',
      '--format=docker',
      '--pull-never',
      '--build-arg=BASE_IMAGE=localhost/base',
    ];
    await buildah('build', ...flags, cache, '--tag=scrim', CHECKOUT);
    const container = await buildah('from', '--pull-never', 'scrim');
    return {
      config: JSON.parse(await buildah('inspect', '--type=image', 'scrim')).Docker.config,
      command: (argv, options = {}) => [
        'buildah',
        [...storage, 'run', '--isolation=chroot', ...runFlags(options), container, '--', ...argv],
      ],
      remove,
    };
  } catch (error) {
    remove();
    throw error;
  }
}

/** What the Dockerfile and the tests run, beside Node and npm. */
const PROGRAMS = ['sh', 'env', 'tar', 'gzip', 'mkdir', 'cp', 'chmod', 'ln', 'id', 'find', 'ls'];

/** The native addons of the build may ask for these parts of glibc, which no program above loads. */
const ADDON_LIBRARIES = ['libdl.so.2', 'libpthread.so.0', 'librt.so.1', 'libutil.so.1'];

const locate = (program) => run('sh', ['-c', `command -v ${program}`]);

/** Copies this machine's programs to `/bin` and `/usr/bin` of `root`, with the libraries that they load. */
async function copyPrograms(root) {
  const programs = [process.execPath, ...(await Promise.all(PROGRAMS.map(locate)))];
  const loaded = (await run('ldd', programs)).match(/\/\S+(?= \(0x)/g);
  const glibc = dirname(loaded.find((path) => basename(path) === 'libc.so.6'));
  const libraries = new Set([...loaded, ...ADDON_LIBRARIES.map((name) => join(glibc, name))]);
  for (const path of libraries) {
    cpSync(realpathSync(path), join(root, path));
  }
  for (const path of programs) {
    cpSync(realpathSync(path), join(root, 'usr/bin', basename(path)));
  }
  symlinkSync('usr/bin', join(root, 'bin'));
}

/** The least base that the Dockerfile asks for, with this machine's registry and the authorities that it trusts. */
async function buildBase(buildah, root) {
  await copyPrograms(root);
  mkdirSync(join(root, 'tmp'));
  chmodSync(join(root, 'tmp'), 0o1777);

  const npm = dirname(dirname(realpathSync(await locate('npm'))));
  mkdirSync(join(root, 'usr/local/bin'), { recursive: true });
  cpSync(npm, join(root, 'usr/local/lib/npm'), {
    recursive: true,
    filter: (path) => path !== join(npm, 'docs'),
  });
  symlinkSync('../lib/npm/bin/npm-cli.js', join(root, 'usr/local/bin/npm'));
  const authorities = process.env.NODE_EXTRA_CA_CERTS;
  if (authorities && existsSync(authorities)) {
    cpSync(realpathSync(authorities), join(root, 'etc/authorities.pem'));
  }

  const env = {
    PATH: '/usr/local/bin:/usr/bin:/bin',
    npm_config_registry: await run('npm', ['config', 'get', 'registry']),
    npm_config_cache: '/var/cache/npm',
    npm_config_prefer_offline: 'true',
    npm_config_update_notifier: 'false',
    ...(authorities && { npm_config_cafile: '/etc/authorities.pem' }),
  };
  const container = await buildah('from', 'scratch');
  await buildah('add', container, root, '/');
  await buildah(
    'config',
    ...Object.entries(env).map(([name, value]) => `--env=${name}=${value}`),
    container,
  );
  await buildah('commit', '--rm', '--format=docker', container, 'localhost/base');
}
