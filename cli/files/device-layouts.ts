import { cellsOrNone, type Delimiter, isBlank } from './cells.ts';
import { dateReader } from './dates.ts';
import type { Layout } from './layouts.ts';
import { heartRate, intervalMs, requireNumber, toNumber } from './numbers.ts';
import { BadRow, intervalBeat } from './reading.ts';
import type { Line } from './source.ts';
import { elapsedMs } from './times.ts';

const DELIMITERS: readonly Delimiter[] = [',', ';', '\t'];

function tables(
  lines: readonly Line[],
): { delimiter: Delimiter; rows: { number: number; cells: string[] }[] }[] {
  const first = lines.filter(({ text }) => !isBlank(text)).slice(0, 8);
  return DELIMITERS.map((delimiter) => ({
    delimiter,
    rows: first.map(({ number, text }) => ({ number, cells: cellsOrNone(text, delimiter) })),
  }));
}

/** The start in Unix seconds and the label IBI; then each beat's seconds since the start, and its interval. */
export function empaticaLayout(lines: readonly Line[]): Layout | undefined {
  for (const { delimiter, rows } of tables(lines)) {
    const first = rows.find(({ cells }) => cells[1]?.toUpperCase() === 'IBI');
    const startSeconds = toNumber(first?.cells[0] ?? '');
    if (!first || !startSeconds) continue;
    return {
      name: 'Empatica IBI',
      delimiter,
      after: first.number,
      reader:
        (reading) =>
        ([time = '', interval = '', ...more]) => {
          if (more.some(Boolean)) throw new BadRow('it has more than 2 fields');
          const timestamp = Math.round((startSeconds + requireNumber(time, 'time')) * 1000);
          intervalBeat(reading, timestamp, intervalMs(interval, 's'), 'N');
        },
    };
  }
  return undefined;
}

/** A summary with its own header, which has the start; then samples by the time since. */
export function polarFlowLayout(lines: readonly Line[]): Layout | undefined {
  for (const { delimiter, rows } of tables(lines)) {
    const indexIn = (row: number, name: string): number =>
      rows[row]?.cells.findIndex((cell) => cell.toLowerCase() === name) ?? -1;
    const top = rows.findIndex(
      (_, row) => indexIn(row, 'start time') >= 0 && indexIn(row + 2, 'hr (bpm)') >= 0,
    );
    if (top < 0) continue;
    const start = ['date', 'start time'].map((name) => rows[top + 1]?.cells[indexIn(top, name)]).join(' ');
    const [timeAt, rateAt] = [indexIn(top + 2, 'time'), indexIn(top + 2, 'hr (bpm)')];
    return {
      name: 'Polar Flow',
      delimiter,
      after: rows[top + 2]?.number ?? 0,
      reader(reading) {
        // Polar writes day-month-year with dashes. Anything else has been through a spreadsheet.
        const dateOrder = reading.options.dateOrder ?? (/^\d\d-\d\d-\d{4}/.test(start) ? 'dmy' : undefined);
        const startMs = dateReader({ ...reading, options: { ...reading.options, dateOrder } }, [start])(
          start,
        );
        return (cells) => {
          const cell = cells[rateAt];
          if (cell === undefined) throw new BadRow('it has too few fields');
          const hri = cell === '' ? 0 : heartRate(cell);
          reading.beat(startMs + elapsedMs(cells[timeAt] ?? ''), hri, hri === 0 ? 'X' : 'N');
        };
      },
    };
  }
  return undefined;
}
