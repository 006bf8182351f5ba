import type { KafkaTrigger, Resource } from './service.ts';
import type { DeploySettings } from './settings.ts';

const LOGIN_TYPES = {
  plain: 'BASIC_AUTH',
  'scram-sha-256': 'SASL_SCRAM_256_AUTH',
  'scram-sha-512': 'SASL_SCRAM_512_AUTH',
};

function source({ consumerGroupId }: KafkaTrigger, { kafka, kafkaSecretArn, vpc }: DeploySettings): object {
  const group = { ConsumerGroupId: consumerGroupId };
  // For MSK the poller takes its network from the cluster, and uses IAM when it is given no secret.
  if (kafka.auth.kind === 'iam')
    return { EventSourceArn: kafka.auth.clusterArn, AmazonManagedKafkaEventSourceConfig: group };
  return {
    SelfManagedEventSource: { Endpoints: { KafkaBootstrapServers: kafka.brokers } },
    SelfManagedKafkaEventSourceConfig: group,
    SourceAccessConfigurations: [
      ...(kafka.auth.kind === 'none' ? [] : [{ Type: LOGIN_TYPES[kafka.auth.kind], URI: kafkaSecretArn }]),
      ...(kafka.tls?.caSecretArn ? [{ Type: 'SERVER_ROOT_CA_CERTIFICATE', URI: kafka.tls.caSecretArn }] : []),
      ...(vpc?.subnetIds ?? []).map((id) => ({ Type: 'VPC_SUBNET', URI: `subnet:${id}` })),
      ...(vpc?.securityGroupIds ?? []).map((id) => ({
        Type: 'VPC_SECURITY_GROUP',
        URI: `security_group:${id}`,
      })),
    ],
  };
}

/** Points a mapping that the framework compiled at the cluster of the settings, whichever kind it is. */
export function completeMapping(
  mapping: Resource,
  trigger: KafkaTrigger,
  settings: DeploySettings,
  stackName: string,
): void {
  const { SelfManagedEventSource, SelfManagedKafkaEventSourceConfig, SourceAccessConfigurations, ...kept } =
    mapping.Properties;
  const { pollers } = settings;
  mapping.Properties = {
    ...kept,
    ...source(trigger, settings),
    // The framework leaves out a window of 0, and Lambda would then wait 500 ms at every hop.
    MaximumBatchingWindowInSeconds: trigger.maximumBatchingWindow,
    // In one group the mappings share the units that are billed.
    ProvisionedPollerConfig: pollers && {
      MinimumPollers: pollers.min,
      MaximumPollers: pollers.max,
      PollerGroupName: stackName,
    },
  };
}
