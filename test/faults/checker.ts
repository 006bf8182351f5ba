import { isDeepStrictEqual } from 'node:util';
import { alertCodec } from '../../lib/avro/alerts.ts';
import { rateCodec } from '../../lib/avro/rates.ts';
import { apiOf } from '../support/api.ts';
import { modelAlerts, modelRates } from '../support/model.ts';
import { readTopic } from '../support/topics.ts';

/** Holds one user's history against what the user's device sent and was told. */
export function checkUser({ timed, sent, unsure }, history) {
  const idOf = ({ timestamp, hri, qrs }) => `${timed ? timestamp : ''} ${hri} ${qrs}`;
  const stored = new Set(history.map(idOf));
  const acknowledged = sent.filter((beat) => !unsure.has(beat));
  const lost = acknowledged.filter((beat) => !stored.has(idOf(beat))).length;
  const doubled = history.length - stored.size;
  // Without device time, the server picks the timestamps, and an unanswered request may land anywhere.
  const expected = modelRates(timed ? sent : history);
  let wrong = history.filter((rate, i) => !isDeepStrictEqual(rate, expected[i])).length;
  if (!timed) {
    const maybe = new Set([...unsure].map(idOf));
    wrong += history
      .map(idOf)
      .filter((id) => !maybe.has(id))
      .filter((id, i) => id !== idOf(acknowledged[i] ?? {})).length;
  }
  return { lost, doubled, wrong };
}

/** Episodes that are missing, extra or different in the list, and on the topic any that should not be at all. */
async function countWrongAlerts({ stack, broker }, users, histories) {
  const idOf = ({ userId, kind, startedAt }) => `${userId} ${kind} ${startedAt}`;
  const expected = users.flatMap(({ userId, rule }) =>
    rule ? modelAlerts(histories.get(userId), rule) : [],
  );
  if (expected.length === 0) throw new Error('No episode was due, so alerts were not put to the test');
  const listed = [];
  for (const { userId } of users)
    listed.push(...(await apiOf(stack).pages(`/users/${userId}/alerts?from=0`)).flat());
  const missing = expected.filter((alert) => !listed.some((each) => isDeepStrictEqual(each, alert))).length;
  const decode = await alertCodec.decoder([]);
  const ids = new Set(expected.map(idOf));
  const strays = (await readTopic(broker, 'heart-alerts')).filter(
    ({ value }) => !ids.has(idOf(decode(value))),
  );
  return missing + Math.abs(listed.length - expected.length) + strays.length;
}

/** Also reads heart-rates: a repeated `seq` is allowed there, but a different rate under it is not. */
export async function check(world, users) {
  const { stack, broker } = world;
  const verdict = { lost: 0, doubled: 0, wrong: 0 };
  const histories = new Map();
  for (const user of users) {
    histories.set(user.userId, await apiOf(stack).history(user.userId));
    for (const [name, count] of Object.entries(checkUser(user, histories.get(user.userId))))
      verdict[name] += count;
  }
  const decode = await rateCodec.decoder([]);
  for (const { value } of await readTopic(broker, 'heart-rates')) {
    const rate = decode(value);
    if (!isDeepStrictEqual(rate, histories.get(rate.userId)[rate.seq - 1])) verdict.wrong += 1;
  }
  const wrongAlerts = await countWrongAlerts(world, users, histories);
  return { ...verdict, wrongAlerts, deadLetters: (await readTopic(broker, 'heart-dead-letters')).length };
}
