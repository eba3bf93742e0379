/** What the parts of a test file are read with, and how they note a problem. */
import type { Problem } from '../../text/problem.ts';
import { didYouMean } from '../../text/suggest.ts';
import type { Path, YamlFile } from '../../text/yaml.ts';
import type { Element } from '../../view/elements.ts';
import type { Rules } from '../../view/rules.ts';
import { objectTypesOf } from '../shapes.ts';
import { listed } from '../wording.ts';
import type { Misfit } from './misfits.ts';

export interface Reader {
  readonly rules: Rules;
  readonly yaml: YamlFile;
  readonly problems: Problem[];
}

export function report({ yaml, problems }: Reader, misfits: readonly Misfit[], path: Path): void {
  for (const { at, ...problem } of misfits) {
    problems.push({ ...problem, place: yaml.placeOf([...path, ...at]) });
  }
}

export function reportMissing(
  { yaml, problems }: Reader,
  missing: readonly string[],
  why: string,
  path: Path,
): void {
  if (missing.length > 0) {
    problems.push({
      place: yaml.placeOf(path),
      cause: `The sample lacks ${listed([...new Set(missing)])}, ${why}.`,
      mend: 'Give a value, or null.',
    });
  }
}

export function findType(reader: Reader, name: string, path: Path): Element | undefined {
  const type = find(reader, name, path);
  if (!type || type.kind === 'object') {
    return type;
  }
  const [example] = type.parent ? [] : objectTypesOf(type);
  const mend = example ? `Name one, such as ${example.name}.` : 'For a field, use the key field.';
  const place = reader.yaml.placeOf(path);
  reader.problems.push({ place, cause: `${name} is not an object type.`, mend });
  return undefined;
}

export function findField(reader: Reader, coordinate: string, path: Path): Element | undefined {
  const field = find(reader, coordinate, path);
  if (!field || (field.kind === 'field' && field.parent?.kind === 'object')) {
    return field;
  }
  const [example] = field.kind === 'field' ? field.subtypes : [];
  reader.problems.push({
    place: reader.yaml.placeOf(path),
    cause: `${coordinate} is not a field of an object type.`,
    mend: `Name one, as in ${example?.coordinate ?? 'Type.field'}.`,
  });
  return undefined;
}

function find(
  { rules, yaml, problems }: Reader,
  coordinate: string,
  path: Path,
): Element | undefined {
  const { byCoordinate } = rules.index;
  const element = byCoordinate.get(coordinate);
  if (!element) {
    problems.push({
      place: yaml.placeOf(path),
      cause: `The schema has no ${coordinate}.`,
      mend: didYouMean(coordinate.slice(0, 200), byCoordinate.keys()),
    });
  }
  return element;
}
