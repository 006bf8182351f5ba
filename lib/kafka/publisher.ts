import { SettingError } from '../runtime/errors.ts';
import { kafkaBrokers } from '../settings/kafka.ts';
import { kafkaPublisher } from './kafka-publisher.ts';
import type { Publisher } from './records.ts';

declare global {
  /** Set by a host that brings its own broker, so that the same bundles run with and without Kafka. */
  var heartwirePublisher: Publisher | undefined;
}

export function createPublisher(): Publisher {
  if (globalThis.heartwirePublisher) return globalThis.heartwirePublisher;
  if (kafkaBrokers().length === 0) throw new SettingError('KAFKA_BROKERS is not set');
  return kafkaPublisher();
}
