import { list, optionalText, refuse } from './read.ts';

export function kafkaBrokers(): string[] {
  return list('KAFKA_BROKERS', /^[\w.-]+:\d{1,5}$/, 'host:port');
}

export function topicPrefix(): string {
  const prefix = optionalText('KAFKA_TOPIC_PREFIX') ?? '';
  return /^[\w.-]{0,60}$/.test(prefix)
    ? prefix
    : refuse('KAFKA_TOPIC_PREFIX', 'letters, digits, ".", "_" or "-"');
}
