// Loaded into a stack with --import. Notes each call that a function makes to AWS or to the embedded broker.
// Every bundle holds its own copy of the SDK, so the call stack tells which function is calling.
import { appendFileSync } from 'node:fs';
import http from 'node:http';
import { syncBuiltinESMExports } from 'node:module';

const caller = () => /dist\/functions\/([\w-]+)\.mjs/.exec(new Error().stack)?.[1];
const note = (call) => appendFileSync(process.env.TEST_CALLS_FILE, `${JSON.stringify(call)}\n`);

const request = http.request;
http.request = (options, ...rest) => {
  const outgoing = request(options, ...rest);
  const name = caller();
  if (!name) return outgoing;
  const end = outgoing.end.bind(outgoing);
  outgoing.end = (body, ...more) => {
    const operation = options.headers['x-amz-target']?.split('.')[1];
    if (operation) note({ name, service: 'dynamodb', operation, input: JSON.parse(Buffer.from(body)) });
    else note({ name, service: 'execute-api', operation: options.method, path: options.path });
    return end(body, ...more);
  };
  return outgoing;
};
syncBuiltinESMExports();

let publisher;
Object.defineProperty(globalThis, 'heartwirePublisher', {
  set: (value) => {
    publisher = value;
  },
  get() {
    const name = caller();
    return (
      publisher && {
        publish(records, limitMs) {
          for (const topic of new Set(records.map((each) => each.topic)))
            note({ name, service: 'kafka', operation: 'publish', topic });
          return publisher.publish(records, limitMs);
        },
        check(topic) {
          note({ name, service: 'kafka', operation: 'check', topic });
          return publisher.check(topic);
        },
      }
    );
  },
});
