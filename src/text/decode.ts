import { InputError, type TextFile } from './problem.ts';

/**
 * Reads a file as people save it: UTF-8 or UTF-16, with or without a byte-order mark, with any line
 * ends.
 */
export function decodeText(name: string, bytes: Uint8Array): TextFile {
  const encoding = encodingOf(bytes);
  try {
    return {
      name,
      text: new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r\n?/g, '\n'),
    };
  } catch {
    const [readable = ''] = new TextDecoder(encoding).decode(bytes).split('\uFFFD');
    throw new InputError({
      place: { file: name, line: readable.split('\n').length },
      cause: `This line is not ${encoding.toUpperCase()} text.`,
      mend: 'Save the file as UTF-8.',
    });
  }
}

/**
 * Every format that scrim reads starts with an ASCII character, which in UTF-16 has one zero byte.
 */
export function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) {
    return 'utf-16le';
  }
  if ((first === 0xfe && second === 0xff) || first === 0) {
    return 'utf-16be';
  }
  return 'utf-8';
}
