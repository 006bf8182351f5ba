import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { openPlainConnection } from '../../lib/kafka/connection.ts';
import { kafkaBroker } from '../../localstack/brokers/kafka.ts';
import { lags } from '../../localstack/brokers/lag.ts';
import { DEFAULT_TOPIC_OPTIONS, topicSpecs } from '../../localstack/brokers/topic-specs.ts';
import { kafkaJars } from '../../localstack/kafka/jars.ts';
import { startKafkaNode } from '../../localstack/kafka/node.ts';
import { HOST } from '../../localstack/loopback.ts';
import { packagePath } from '../../localstack/package-root.ts';
import { freePorts, run, scratchFolder, until } from '../support/processes.ts';
import { startStack } from '../support/stack.ts';

export async function load(name, job) {
  const { code, stdout, stderr } = await run(process.execPath, [
    join(import.meta.dirname, 'load.js'),
    name,
    JSON.stringify(job),
  ]).done;
  if (code !== 0) throw new Error(stderr);
  return JSON.parse(stdout);
}

export const megabytes = (pid, field = 'VmRSS') =>
  Number(new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;

/** The process in which the functions run: the launcher's only child, as the broker is ours. */
export const functionsPid = ({ pid }) =>
  Number(readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').trim());

/** One broker, and on it Heartwire and the baselines, each with topics of its own. Started on first use. */
export async function startRig() {
  const folder = scratchFolder();
  const port = await freePorts();
  const brokers = `${HOST}:${port}`;
  const node = {
    folder: join(folder.path, 'kafka'),
    logPath: join(folder.path, 'kafka.log'),
    port,
    controllerPort: port + 1,
  };
  const kafka = await startKafkaNode({ ...node, jars: await kafkaJars(console.error) });
  const broker = kafkaBroker(() => openPlainConnection([brokers]));
  const stack = await startStack({
    dataDir: join(folder.path, 'stack'),
    env: { KAFKA_BROKERS: brokers },
  });
  const children = [];
  let baselines;
  let nextUser = 1;

  async function startBaseline(name, prefix, guarantee) {
    await broker.ensureTopics(
      topicSpecs(DEFAULT_TOPIC_OPTIONS).map((spec) => ({ ...spec, name: prefix + spec.name })),
    );
    const classPath = ['classes', 'dependency/*']
      .map((part) => packagePath('.cache/baseline', part))
      .join(delimiter);
    const args = ['Baseline', brokers, prefix, guarantee, join(folder.path, prefix), packagePath('schemas')];
    const { child, output } = run('java', [
      '-Dorg.slf4j.simpleLogger.defaultLogLevel=warn',
      '-cp',
      classPath,
      ...args,
    ]);
    children.push(child);
    await until(
      name,
      () =>
        child.exitCode === null
          ? output.stdout.includes('RUNNING')
          : Promise.reject(new Error(output.stderr)),
      120_000,
    );
    return { name, prefix, pid: child.pid };
  }

  async function startBaselines() {
    execFileSync(
      'mvn',
      [
        '-B',
        '-q',
        '-f',
        packagePath('test/bench/baseline/pom.xml'),
        'compile',
        'dependency:copy-dependencies',
      ],
      { stdio: 'inherit' },
    );
    return [
      await startBaseline('Kafka Streams, exactly once', 'eos.', 'exactly_once_v2'),
      await startBaseline('Kafka Streams, at least once', 'alo.', 'at_least_once'),
    ];
  }

  return {
    brokers,
    broker,
    stack,
    kafka,
    /** Heartwire, then exactly once, then at least once. */
    async contenders() {
      baselines ??= await startBaselines();
      return [{ name: 'Heartwire', prefix: '', pid: functionsPid(stack) }, ...baselines];
    },
    stopBaselines: () => children.map((child) => child.kill('SIGKILL')),
    /** Ids that no earlier measurement has used. */
    users(users) {
      nextUser += users;
      return { firstUser: nextUser - users, users };
    },
    async drained() {
      const idle = async () => (await lags(broker)).every(({ records }) => records === 0);
      await until(
        'Heartwire to catch up',
        async () => (await idle()) || new Promise((resolve) => setTimeout(resolve, 200, false)),
        600_000,
      );
    },
    async stop() {
      this.stopBaselines();
      await Promise.all([broker.close(), stack.stop()]);
      await kafka.stop().then(folder.remove);
    },
  };
}
