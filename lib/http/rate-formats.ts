import type { Rate } from '../domain/rate.ts';
import { CSV_HEADER, csvRow } from '../domain/rate-csv.ts';
import { fhirBundle, MAX_FHIR_PAGE_SIZE } from './fhir.ts';
import { MAX_PAGE_SIZE } from './parameters.ts';

interface RateFormat {
  maxPageSize: number;
  headers(userId: number): Record<string, string>;
  write(rates: readonly Rate[]): string;
}

export const RATE_FORMATS: Record<'json' | 'csv' | 'fhir', RateFormat> = {
  json: {
    maxPageSize: MAX_PAGE_SIZE,
    headers: () => ({ 'content-type': 'application/json' }),
    write: (rates) => JSON.stringify(rates),
  },
  csv: {
    maxPageSize: MAX_PAGE_SIZE,
    headers: (userId) => ({
      'content-type': 'text/csv; charset=utf-8',
      'content-disposition': `attachment; filename="heart-rates-${userId}.csv"`,
    }),
    write: (rates) => `userId,${CSV_HEADER}${rates.map((rate) => `${rate.userId},${csvRow(rate)}`).join('')}`,
  },
  fhir: {
    maxPageSize: MAX_FHIR_PAGE_SIZE,
    headers: () => ({ 'content-type': 'application/fhir+json' }),
    write: (rates) => JSON.stringify(fhirBundle(rates)),
  },
};
