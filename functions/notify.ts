import { alertCodec } from '../lib/avro/alerts.ts';
import { byUser } from '../lib/domain/group.ts';
import { type KafkaHandler, kafkaHandler, valuesOf } from '../lib/kafka/handler.ts';
import { createPublisher } from '../lib/kafka/publisher.ts';
import { fanOut } from '../lib/sockets/fan-out.ts';
import { alertMessages } from '../lib/sockets/messages.ts';

export const handler: KafkaHandler = kafkaHandler(alertCodec, createPublisher(), (deliveries) =>
  fanOut(byUser(valuesOf(deliveries)), alertMessages),
);
