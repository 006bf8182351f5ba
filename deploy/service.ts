/** The parts of the Serverless Framework's view of serverless.yml that our plugins use. */
export interface Serverless {
  service: Service;
}

export interface Service {
  service: string;
  custom: { name: string };
  provider: {
    environment: Record<string, unknown>;
    compiledCloudFormationTemplate: { Resources: Record<string, Resource> };
  };
  functions: Record<string, FunctionDefinition>;
  resources: { Resources: Record<string, Resource> };
}

export interface Resource {
  Type: string;
  DependsOn?: string | string[];
  Properties: Record<string, unknown>;
}

export interface FunctionDefinition {
  handler: string;
  environment?: Record<string, unknown>;
  package?: { patterns: string[] };
  events: { kafka?: KafkaTrigger; httpApi?: unknown; websocket?: unknown }[];
}

export interface KafkaTrigger {
  topic: string;
  batchSize?: number;
  maximumBatchingWindow?: number;
  consumerGroupId?: string;
  bootstrapServers?: string[];
  accessConfigurations?: Record<string, string[]>;
}

export function kafkaTriggers(
  service: Pick<Service, 'functions'>,
): { functionKey: string; trigger: KafkaTrigger }[] {
  return Object.entries(service.functions).flatMap(([functionKey, { events }]) =>
    events.flatMap(({ kafka }) => (kafka ? [{ functionKey, trigger: kafka }] : [])),
  );
}
