import { groupName } from '../lib/kafka/topics.ts';
import { kafkaBrokers, topicPrefix } from '../lib/settings/kafka.ts';
import { kafkaTriggers, type Serverless } from './service.ts';

/** Completes serverless.yml from the settings. */
export default class DeployPlugin {
  constructor({ service }: Serverless) {
    for (const definition of Object.values(service.functions)) {
      definition.package = { patterns: ['!**', definition.handler.replace(/\.handler$/, '.mjs')] };
    }
    for (const { functionKey, trigger } of kafkaTriggers(service)) {
      trigger.topic = topicPrefix() + trigger.topic;
      trigger.consumerGroupId = groupName(functionKey);
      trigger.bootstrapServers = kafkaBrokers().length > 0 ? kafkaBrokers() : ['embedded'];
      // The framework insists on some; the local stack does not read it.
      trigger.accessConfigurations = { vpcSubnet: ['subnet-0'], vpcSecurityGroup: ['sg-0'] };
    }
  }
}
