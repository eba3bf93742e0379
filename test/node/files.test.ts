import { mkdirSync, symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { readSchemaFiles, readTextFile } from '../../src/node/config/files.ts';
import { file, folder } from '../support/files.ts';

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
