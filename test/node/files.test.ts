import { mkdirSync, symlinkSync, truncateSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { readPolicyFile, readSchemaFiles, readTextFile } from '../../src/node/config/files.ts';
import { readPolicy } from '../../src/policy/policy.ts';
import { file, folder } from '../support/files.ts';

const MIB = 1024 * 1024;

const namesIn = (root, ...paths) =>
  readSchemaFiles(paths.map((path) => join(root, path))).map(({ name }) => relative(root, name));

test('a folder gives its GraphQL files at any depth, in the order of their names', () => {
  const root = folder({
    'z.gql': '',
    'a/b/c.graphqls': '',
    'B.GRAPHQL': '',
    'm.gqls': '',
    'notes.md': '',
    'x.json': '',
  });
  expect(namesIn(root, '.')).toEqual(['B.GRAPHQL', 'a/b/c.graphqls', 'm.gqls', 'z.gql']);
});

test('a named file is read whatever its ending, and once', () => {
  const root = folder({ 'schema.json': '{}', 'a.graphql': '' });
  expect(namesIn(root, 'schema.json', 'a.graphql', '.')).toEqual(['schema.json', 'a.graphql']);
});

test('a mounted ConfigMap gives each file once', () => {
  const root = folder({ '..2026_01_01/a.graphql': '', '..2026_01_02/a.graphql': '' });
  symlinkSync('..2026_01_02', join(root, '..data'));
  symlinkSync('..data/a.graphql', join(root, 'a.graphql'));
  expect(namesIn(root, '.')).toEqual(['a.graphql']);
});

test("a circle of links, an editor's lock file and node_modules add nothing", () => {
  const root = folder({ 'a/a.graphql': '', 'node_modules/x/x.graphql': '' });
  symlinkSync('..', join(root, 'a/up'));
  symlinkSync('someone@host.123', join(root, '.#a.graphql'));
  expect(namesIn(root, '.')).toEqual(['a/a.graphql']);
});

test('a schema file whose link leads nowhere is an error, not a smaller schema', () => {
  const root = folder({ 'a.graphql': '' });
  symlinkSync('gone', join(root, 'b.graphql'));
  expect(() => namesIn(root, '.')).toThrow('b.graphql: There is no such file.');
});

test('an empty folder, a missing file, a URL and a folder in place of a file are each named', () => {
  const root = folder();
  mkdirSync(join(root, 'empty'));
  expect(() => namesIn(root, 'empty')).toThrow('empty: This folder holds no .graphql');
  expect(() => namesIn(root, 'gone')).toThrow('gone: There is no such file. Check the path.');
  expect(() => readSchemaFiles(['http://localhost/graphql'])).toThrow(
    'This is a URL, where a path is wanted.',
  );
  expect(() => readTextFile(root)).toThrow('This is a folder. Name a file.');
});

test('a file in UTF-16 with CRLF reads as plain text', () => {
  expect(readTextFile(file('a.yaml', Buffer.from('\uFEFFa: é\r\n', 'utf16le'))).text).toBe(
    'a: é\n',
  );
});

function sparseFile(size) {
  const path = file('large', '');
  truncateSync(path, size);
  return path;
}

const readSchemaFile = (path) => readSchemaFiles([path]);

test.each([
  ['a policy', 64, readPolicyFile],
  ['a schema', 256, readSchemaFile],
  ['any file', 512, readTextFile],
])('%s may not have a byte more than %d MiB', (subject, limit, read) => {
  expect(() => read(sparseFile(limit * MIB + 1))).toThrow(
    `large: This file has ${limit}.1 MiB. The limit for ${subject} is ${limit} MiB.`,
  );
});

test('a file at the limit is read whole', () => {
  // Zeros read as UTF-16.
  expect(readPolicyFile(sparseFile(64 * MIB)).text.length).toBe(32 * MIB);
});

test('a file without an end is read only up to the limit', () => {
  expect(() => readPolicyFile('/dev/zero')).toThrow(
    '/dev/zero: This file has more than 64 MiB. The limit for a policy is 64 MiB.',
  );
});

test("a schema's files count together", () => {
  const names = ['a.graphql', 'b.graphql', 'c.graphql'];
  const root = folder(Object.fromEntries(names.map((name) => [name, ''])));
  for (const name of names) {
    truncateSync(join(root, name), 100 * MIB);
  }
  expect(() => readSchemaFile(root)).toThrow(
    `${root}: These 3 files have 300 MiB in all. The limit for a schema is 256 MiB.`,
  );
});

const lines = (length, line) => Array.from({ length }, (_, index) => line(index)).join('\n');

test.each([
  ['one long text', `a: &a ${'x'.repeat(MIB)}\nb: [${'*a, '.repeat(70)}]`],
  [
    'nested empty lists',
    `a0: &a0 []\n${lines(12, (at) => `a${at + 1}: &a${at + 1} [${`*a${at}, `.repeat(9)}]`)}`,
  ],
])("a policy's aliases of %s count as written out", (_, text) => {
  expect(() => readPolicy({ name: 'policy.yaml', text })).toThrow(
    'policy.yaml: With its aliases written out, this text has more than 64 MiB.',
  );
});
