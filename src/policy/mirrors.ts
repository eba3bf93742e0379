import type { Path, YamlFile } from '../text/yaml.ts';
import type { PolicyFile } from './format.ts';
import { type Pattern, parsePattern } from './pattern.ts';

/** The policy's `mirrors`. */
export interface MirrorSettings {
  readonly infer: boolean;
  readonly except: readonly Pattern[];
  /** Each `mirror` stands for each of `fields`. */
  readonly also: readonly { readonly mirror: Pattern; readonly fields: readonly Pattern[] }[];
}

export function readMirrors(
  { infer, except, also }: NonNullable<PolicyFile['mirrors']>,
  yaml: YamlFile,
): MirrorSettings {
  const pattern = (text: string, ...path: Path): Pattern =>
    parsePattern(text, yaml.placeOf(['mirrors', ...path]));
  return {
    infer,
    except: (except ?? []).map((text, index) => pattern(text, 'except', index)),
    also: Object.entries(also ?? {}).map(([text, fields]) => ({
      mirror: pattern(text, 'also', text),
      fields: [fields].flat().map((field) => pattern(field, 'also', text)),
    })),
  };
}
