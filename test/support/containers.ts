import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { CHECKOUT, run } from './programs.ts';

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

/** Needs root and Debian, but no container engine and no image registry. */
async function withBuildah() {
  const home = mkdtempSync(join(tmpdir(), 'scrim-image-'));
  const remove = () => rmSync(home, { recursive: true, force: true });
  const storage = ['--storage-driver=vfs', `--root=${home}/storage`, `--runroot=${home}/run`];
  const buildah = (...args) => run('buildah', [...storage, ...args]);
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

/** This machine's Debian release, Node and npm, with its package mirrors and the authorities that it trusts. */
async function buildBase(buildah, root) {
  const [, release] = /^VERSION_CODENAME=(.+)$/m.exec(readFileSync('/etc/os-release', 'utf8'));
  const mirrors = await run('apt-get', [
    'indextargets',
    '--no-release-info',
    '--format=$(REPO_URI)',
    `Release: ${release}`,
  ]);
  // `--foreign` stops once the packages are unpacked, which is all that Node needs.
  await run('debootstrap', [
    '--foreign',
    '--variant=minbase',
    release,
    root,
    mirrors.split('\n')[0],
  ]);
  // The vfs driver copies the whole base for each stage. In a container, debootstrap makes `proc` a link to itself.
  for (const unused of ['debootstrap', 'dev', 'proc', 'usr/share', 'var/cache', 'var/lib']) {
    rmSync(join(root, unused), { recursive: true, force: true });
  }

  const npm = dirname(dirname(realpathSync(await run('sh', ['-c', 'command -v npm']))));
  mkdirSync(join(root, 'usr/local/bin'), { recursive: true });
  cpSync(process.execPath, join(root, 'usr/local/bin/node'));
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
