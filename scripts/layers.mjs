/** Which file of `src/` may import what. Biome has no rule for an order of folders. */
import { posix } from 'node:path';
import { parseSync, Visitor } from 'vite';

const ENTRY = 'index.ts';
const LOOSE_FILES = '*.ts';

/**
 * The layers, from top to bottom. A file may import from its own layer and from the rows below.
 * Layers that share a row may not import each other.
 */
const LAYERS = [
  [ENTRY],
  ['cli'],
  ['demo'],
  ['node'],
  ['library'],
  ['tools'],
  ['transport'],
  ['gateway'],
  ['response'],
  ['operation'],
  ['upstream', 'identity'],
  ['schema'],
  ['view'],
  ['policy'],
  ['text'],
  [LOOSE_FILES],
];

/** All other layers use web-standard APIs only. biome.json keeps Node's own modules out of them. */
const NODE_LAYERS = ['cli', 'demo', 'node'];
const NODE_PACKAGES = [
  '@hono/node-server',
  'commander',
  'ioredis',
  'pino',
  'prom-client',
  'undici',
  'ws',
];
const GRAPHQL_INTERNALS = 'src/text/graphql-internals.ts';

/**
 * One message for each import that breaks a rule.
 * @param {string} file A path from the project's root, such as `src/view/view.ts`.
 * @param {string} text The file's content.
 * @returns {string[]}
 */
export function importProblems(file, text) {
  if (rowOf(layerOf(file)) === -1) {
    return [`${file}: Its folder is not a layer. Add it to the list in scripts/layers.mjs.`];
  }
  const { program, errors } = parseSync(file, text);
  if (errors.length > 0) {
    return [`${file}: Its imports cannot be read: ${errors[0].message}`];
  }
  return importSources(program).flatMap((source) => {
    const cause = importProblem(file, source.value);
    const line = text.slice(0, source.start).split('\n').length;
    return cause ? [`${file}:${line}: ${cause}`] : [];
  });
}

/**
 * The node that names the module, for each import and re-export. Types and `import()` count.
 * @param {import('vite').ESTree.Program} program
 * @returns {{ start: number, value?: unknown }[]}
 */
function importSources(program) {
  const sources = [];
  const collect = ({ source }) => {
    if (source) {
      sources.push(source);
    }
  };
  new Visitor({
    ImportDeclaration: collect,
    ImportExpression: collect,
    TSImportType: collect,
    ExportNamedDeclaration: collect,
    ExportAllDeclaration: collect,
  }).visit(program);
  return sources;
}

/** @type {(file: string, specifier: unknown) => string | undefined} */
function importProblem(file, specifier) {
  if (typeof specifier !== 'string') {
    return 'A computed import cannot be checked. Name the module in a plain string.';
  }
  if (specifier.startsWith('.')) {
    return fileProblem(file, posix.join(posix.dirname(file), specifier));
  }
  return packageProblem(file, specifier);
}

/** @type {(file: string, target: string) => string | undefined} */
function fileProblem(file, target) {
  const from = layerOf(file);
  const to = layerOf(target);
  if (from === to) {
    return undefined;
  }
  const start = `${nameOf(from)} may not import ${target}`;
  if (rowOf(to) === -1) {
    return `${start}, which is in no layer.`;
  }
  if (rowOf(to) <= rowOf(from)) {
    const position = rowOf(to) === rowOf(from) ? 'beside' : 'above';
    return `${start}: ${nameOf(to)} is ${position} it. Imports point down the list in scripts/layers.mjs.`;
  }
  if (NODE_LAYERS.includes(to) && !NODE_LAYERS.includes(from)) {
    return `${start}, which needs Node. This layer also runs where Node does not.`;
  }
  return undefined;
}

/** @type {(file: string, specifier: string) => string | undefined} */
function packageProblem(file, specifier) {
  if (specifier.startsWith('graphql/') && file !== GRAPHQL_INTERNALS) {
    return `"${specifier}" may move in any release. Import from "graphql", or go through ${GRAPHQL_INTERNALS}.`;
  }
  const layer = layerOf(file);
  const needsNode = NODE_PACKAGES.some((name) => `${specifier}/`.startsWith(`${name}/`));
  if (needsNode && !NODE_LAYERS.includes(layer)) {
    return `${nameOf(layer)} may not import "${specifier}", which needs Node. This layer also runs where Node does not.`;
  }
  return undefined;
}

/** @type {(path: string) => string | undefined} */
function layerOf(path) {
  const [root, name, ...rest] = path.split('/');
  if (root !== 'src') {
    return undefined;
  }
  if (rest.length > 0) {
    return name;
  }
  return posix.parse(name ?? '').name === 'index' ? ENTRY : LOOSE_FILES;
}

/** @type {(layer: string | undefined) => number} */
function rowOf(layer) {
  return LAYERS.findIndex((row) => row.includes(layer));
}

/** @type {(layer: string) => string} */
function nameOf(layer) {
  return layer === LOOSE_FILES ? 'A file directly in src' : `src/${layer}`;
}
