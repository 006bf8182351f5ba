import type { Command } from 'commander';
import type { Broker } from '../localstack/brokers/broker.ts';
import { dataDirOption } from './options.ts';

export interface BrokerOptions {
  dataDir: string;
}

/** Adds the flags of every command that talks to the broker. */
export function withBrokerOptions(command: Command): Command {
  return command.addOption(dataDirOption());
}

export async function withBroker(
  { dataDir }: BrokerOptions,
  work: (broker: Broker) => Promise<void>,
): Promise<void> {
  // Loaded here, so that commands which need no broker start without the Kafka client.
  const { connectBroker } = await import('../localstack/brokers/connect.ts');
  const broker = connectBroker(dataDir);
  try {
    await work(broker);
  } finally {
    await broker.close();
  }
}
