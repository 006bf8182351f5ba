import { setTimeout as sleep } from 'node:timers/promises';
import { oneTo, T0 } from '../support/beats.ts';
import { seeded } from '../support/random.ts';

const USERS = 56;
/** These send no timestamps. They cannot retry, so a request of theirs without an answer may or may not count. */
const UNTIMED_USERS = 6;
const MAX_BEATS_A_USER = 6000;

/** For every third user. The beats' medians wander across both bounds all the time. */
const RULE = { above: 125, below: 100, forSeconds: 2 };

/** Unlike each of the user's other beats, so that the checker can tell them apart. */
function nextBeat({ userId, timed, sent }, random) {
  if (!timed) return { userId, hri: sent.length % 251, qrs: 'NAVFP'[Math.floor(sent.length / 251)] };
  const rarely = (...odd) => (random() < 0.02 ? random.pick(odd) : undefined);
  const timestamp =
    (sent.at(-1)?.timestamp ?? T0) +
    (rarely(0, -3000, -200_000, 5000, 5001, 90_000) ?? random.between(400, 1200));
  const beat = {
    userId,
    hri: rarely(-70, 0, 250, 251) ?? random.between(45, 185),
    qrs: rarely(...'XXAVFP') ?? 'N',
    timestamp,
  };
  const taken = sent.some(
    (other) => other.timestamp === timestamp && other.hri === beat.hri && other.qrs === beat.qrs,
  );
  return taken ? nextBeat({ userId, timed, sent }, random) : beat;
}

/** Watches that send, retry, resend and overlap their buffers, and note what was acknowledged. */
export function devices(http, seed) {
  const users = oneTo(USERS).map((userId) => {
    return {
      userId,
      timed: userId > UNTIMED_USERS,
      random: seeded(`${seed}/${userId}`),
      sent: [],
      unsure: new Set(),
      rule: userId % 3 === 0 ? RULE : null,
    };
  });
  const counts = { refused: 0, resent: 0 };
  let sending = false;
  let loops = [];

  async function post(beats) {
    const request = { method: 'POST', body: JSON.stringify(beats), signal: AbortSignal.timeout(20_000) };
    const status = await fetch(`${http}/heart-beats`, request).then(
      (reply) => reply.text().then(() => reply.status),
      () => 0,
    );
    if (![0, 204, 503].includes(status)) throw new Error(`POST answered ${status}`);
    if (status !== 204) counts.refused += 1;
    return status === 204;
  }

  async function postUntilAcknowledged(beats) {
    for (let tries = 0; !(await post(beats)); tries++) {
      if (tries === 400) throw new Error('A request was never acknowledged');
      await sleep(500);
    }
  }

  async function sendOnce(user) {
    const { random, sent } = user;
    const overlap = user.timed && random() < 0.15 ? Math.min(sent.length, random.between(1, 100)) : 0;
    const count = user.timed && random() < 0.03 ? random.between(101, 400) : random.between(1, 8);
    for (let i = 0; i < count; i++) sent.push(nextBeat(user, random));
    const beats = sent.slice(-(count + overlap));
    if (!user.timed) {
      if (!(await post(beats))) for (const beat of beats) user.unsure.add(beat);
      return;
    }
    const times = random() < (count > 100 ? 0.6 : 0.1) ? 2 : 1;
    for (let i = 0; i < times; i++) await postUntilAcknowledged(beats);
    counts.resent += overlap + (times - 1) * beats.length;
  }

  return {
    users,
    counts,
    acknowledged: () => users.reduce((sum, { sent, unsure }) => sum + sent.length - unsure.size, 0),
    start() {
      sending = true;
      loops = users.map(async (user) => {
        while (sending && user.sent.length < (user.timed ? MAX_BEATS_A_USER : 1200)) {
          await sendOnce(user);
          await sleep(user.random.between(100, 1500));
        }
      });
    },
    /** Resolves once no request is open. */
    async stop() {
      sending = false;
      await Promise.all(loops);
    },
  };
}
