import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { offsetsAt, readTopic } from '../../localstack/brokers/read.ts';
import { figure, interleaved, target } from './report.ts';
import { load } from './rig.ts';

const SECONDS = 15;
const BACKLOG = { users: 1000, beatsEach: 500 };
const total = (ranges) => ranges.reduce((sum, { end }) => sum + end, 0);

/** Lets a backlog build while the contender's process is suspended, and times it up to the broker's last append. */
async function workOff({ broker, brokers, drained }, { prefix, pid }, users, beatsEach) {
  const topic = `${prefix}heart-rates`;
  const count = users.users * beatsEach;
  const before = await broker.ranges(topic);
  process.kill(pid, 'SIGSTOP');
  await load('backlog', { brokers, prefix, ...users, beatsEach }).finally(() => process.kill(pid, 'SIGCONT'));
  const startedAtMs = Date.now();
  // Transaction markers take offsets too, so it is done only when nothing more comes.
  for (
    let [last, now] = [-1, 0];
    now < total(before) + count || now !== last;
    [last, now] = [now, total(await broker.ranges(topic))]
  ) {
    if (Date.now() - startedAtMs > 600_000) throw new Error(`${topic} did not get its rates`);
    await sleep(1000);
  }
  await drained();
  const byPartition = new Map();
  let [endedAtMs, rates] = [0, 0];
  for await (const { partition, records } of readTopic(
    broker,
    topic,
    offsetsAt(before, 'end'),
    offsetsAt(await broker.ranges(topic), 'end'),
  )) {
    for (const { key, value, timestamp } of records) {
      const id = key.toString('hex');
      byPartition.set(
        id,
        (byPartition.get(id) ?? createHash('sha256').update(String(partition))).update(value),
      );
      [endedAtMs, rates] = [Math.max(endedAtMs, timestamp), rates + 1];
    }
  }
  const digest = [...byPartition]
    .map(([id, hash]) => id + hash.digest('hex'))
    .sort()
    .join();
  return { perSecond: (count * 1000) / (endedAtMs - startedAtMs), rates, digest };
}

/** All get the same beats, and must give the same bytes for each user in the same order. */
async function sameBacklog(rig, contenders, { users, beatsEach }) {
  const ids = rig.users(users);
  const results = [];
  for (const contender of contenders) results.push(await workOff(rig, contender, ids, beatsEach));
  if (results.some(({ rates, digest }) => rates !== users * beatsEach || digest !== results[0].digest)) {
    throw new Error(`The contenders' rates differ (counts: ${results.map(({ rates }) => rates)})`);
  }
  return results.map(({ perSecond }) => perSecond);
}

/** Also warms up every compiler, Java's above all. */
async function agreeing(rig) {
  const contenders = await rig.contenders();
  rig.agreed ??= await sameBacklog(rig, contenders, { users: 100, beatsEach: 1000 });
  console.log('  All three give the same rates, byte for byte.');
  return contenders;
}

export async function latency(rig) {
  const contenders = await agreeing(rig);
  const users = rig.users(200);
  const measures = (seconds) => [
    ...contenders.map(
      ({ prefix }) =>
        () =>
          load('topicLatency', { brokers: rig.brokers, prefix, ...users, seconds }).finally(rig.drained),
    ),
    () => load('socketLatency', { ...rig.stack, output: undefined, ...users, seconds }).finally(rig.drained),
  ];
  await interleaved(measures(5), 1);
  const results = await interleaved(measures(SECONDS));
  const [ours, exactlyOnce, , socket] = [
    ...contenders.map(({ name }) => `${name}, topic to topic`),
    'Heartwire, POST to socket',
  ].map((name, i) => {
    figure(
      `${name}, p50`,
      results[i].map(({ p50 }) => p50),
      'ms',
    );
    return figure(
      `${name}, p99`,
      results[i].map(({ p99 }) => p99),
      'ms',
    );
  });
  target('Topic to topic, p99, against exactly once', ours / exactlyOnce, { atMost: 0.5 });
  target('POST to socket, p99, against the same', socket / exactlyOnce, { atMost: 1 });
}

/** Beats a second from the first POST until history has caught up. */
export async function uploadRate(rig, job) {
  const { startedAtMs } = await load('upload', { http: rig.stack.http, ...job });
  await rig.drained();
  return (job.users * job.beatsEach * 1000) / (Date.now() - startedAtMs);
}

export async function throughput(rig) {
  const contenders = await agreeing(rig);
  const [backlogs, uploads] = await interleaved([
    () => sameBacklog(rig, contenders, BACKLOG),
    () => uploadRate(rig, { ...rig.users(40), beatsEach: 5000 }),
  ]);
  const [ours, exactlyOnce] = contenders.map(({ name }, i) =>
    figure(
      `${name}, backlog`,
      backlogs.map((each) => each[i]),
      'beats/s',
    ),
  );
  const upload = figure('Heartwire, uploads to history', uploads, 'beats/s');
  target('Backlog, against exactly once', ours / exactlyOnce, { atLeast: 0.5 });
  target('Uploads, against our own backlog', upload / ours, { atLeast: 0.5 });
}
