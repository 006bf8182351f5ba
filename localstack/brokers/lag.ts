import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { kafkaTriggers } from '../../deploy/service.ts';
import { groupName } from '../../lib/kafka/topics.ts';
import { topicPrefix } from '../../lib/settings/kafka.ts';
import { packagePath } from '../package-root.ts';
import { type Broker, resumePoint } from './broker.ts';

export interface Lag {
  consumer: string;
  topic: string;
  records: number;
}

/** How far behind each Kafka-triggered function of serverless.yml is, in the order of the pipeline. */
export async function lags(broker: Broker): Promise<Lag[]> {
  // CloudFormation's tags mean nothing to the parser, which would warn of each.
  const service = parse(readFileSync(packagePath('serverless.yml'), 'utf8'), { logLevel: 'error' });
  const found: Lag[] = [];
  for (const { functionKey, trigger } of kafkaTriggers(service)) {
    const topic = topicPrefix() + trigger.topic;
    const points = await resumePoint(broker, groupName(functionKey), topic);
    found.push({
      consumer: functionKey,
      topic,
      records: points.reduce((sum, { end, next }) => sum + end - next, 0),
    });
  }
  return found;
}
