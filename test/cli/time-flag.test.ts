import { expect, it } from 'vitest';
import { timeFlag } from '../../cli/file-options.ts';

const read = (text) => timeFlag('--from', text, { timezone: '+02:00' }, new Set());

it('takes a date for its midnight, in UTC if it ends with Z', () => {
  expect(read('2024-03-05')).toBe(Date.parse('2024-03-05T00:00+02:00'));
  expect(read('2024-03-05Z')).toBe(Date.parse('2024-03-05T00:00Z'));
});

it('quotes what was typed when it refuses', () => {
  expect(() => read('2024-13-45')).toThrow('--from: "2024-13-45" ');
});
