import { Metrics, MetricUnit } from '@aws-lambda-powertools/metrics';
import { optionalText } from '../settings/read.ts';

export const METRICS_NAMESPACE = 'Heartwire';
const MAX_SAMPLES = 20;

type Count = 'BeatsAccepted' | 'BeatsInvalid' | 'Resends' | 'DeadLetters';

const enabled = optionalText('POWERTOOLS_METRICS_DISABLED') !== 'true';
const metrics = new Metrics({ namespace: METRICS_NAMESPACE, serviceName: optionalText('SERVICE_NAME') });

// Each call writes one line in CloudWatch's embedded format at once, so overlapping invocations cannot mix.

export function countMetric(name: Count, count: number, dimensions: Record<string, string> = {}): void {
  if (!enabled || count === 0) return;
  for (const [dimension, value] of Object.entries(dimensions)) metrics.addDimension(dimension, value);
  metrics.addMetric(name, MetricUnit.Count, count).publishStoredMetrics();
}

/** The time from Kafka's receipt of a beat to the publishing of its rate, for an even sample of the batch. */
export function delayMetric(receivedAtMs: readonly number[]): void {
  if (!enabled || receivedAtMs.length === 0) return;
  const nowMs = Date.now();
  const step = Math.ceil(receivedAtMs.length / MAX_SAMPLES);
  for (const sinceMs of receivedAtMs.filter((_, i) => i % step === 0)) {
    metrics.addMetric('BeatToRateDelay', MetricUnit.Milliseconds, Math.max(0, nowMs - sinceMs));
  }
  metrics.publishStoredMetrics();
}
