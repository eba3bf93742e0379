import { expect, test } from 'vitest';
import { missing } from './contains.ts';

test.each([
  [{ a: 1 }, { a: 1, b: 2 }, []],
  [{ a: [1, { b: 2 }] }, { a: [{ b: 2, c: 3 }, 4, 1] }, []],
  [{ a: { b: 1 } }, { a: {} }, ['.a.b was 1, and is undefined']],
  [{ a: 1 }, { a: '1' }, ['.a was 1, and is "1"']],
  [{ a: null }, {}, ['.a was null, and is undefined']],
  [{ a: [] }, { a: {} }, ['.a was [], and is {}']],
  [{ a: [{ b: 1, c: 2 }] }, { a: [{ b: 1 }, { c: 2 }] }, ['.a lacks {"b":1,"c":2}']],
])('of %j, %j lacks %j', (expected, actual, lines) => {
  expect(missing(expected, actual)).toEqual(lines);
});
