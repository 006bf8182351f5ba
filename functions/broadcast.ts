import { rateCodec } from '../lib/avro/rates.ts';
import { distinctByUser } from '../lib/domain/runs.ts';
import { type KafkaHandler, kafkaHandler, valuesOf } from '../lib/kafka/handler.ts';
import { createPublisher } from '../lib/kafka/publisher.ts';
import { fanOut } from '../lib/sockets/fan-out.ts';
import { rateMessages } from '../lib/sockets/messages.ts';

export const handler: KafkaHandler = kafkaHandler(rateCodec, createPublisher(), (deliveries) =>
  fanOut(distinctByUser(valuesOf(deliveries)), rateMessages),
);
