import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import avro from 'avsc';
import { listen } from '../../localstack/loopback.ts';
import { freePorts } from './processes.ts';

export const REGISTRY_LOGIN = { SCHEMA_REGISTRY_USERNAME: 'reader', SCHEMA_REGISTRY_PASSWORD: 'p@ss:word' };

/** A stand-in for Confluent's Schema Registry: the calls that clients use, with basic auth and backward compatibility. */
export async function startRegistry() {
  const schemas = [];
  const subjects = new Map();
  const normal = (schema) => JSON.stringify(JSON.parse(schema));
  const parsed = (schema) => avro.Type.forSchema(JSON.parse(schema));
  const missing = (code) => [404, { error_code: code, message: 'not found' }];

  function conflicts(subject, schema) {
    try {
      for (const id of subjects.get(subject).slice(-1))
        parsed(schema).createResolver(parsed(schemas[id - 1].schema));
      return [];
    } catch (error) {
      return [error.message];
    }
  }

  function answer(path, body) {
    const [, kind, subject, rest] =
      /^\/(compatibility\/subjects|subjects|schemas\/ids|schemas)\/([^/?]+)([^?]*)/.exec(path) ?? [];
    const ids = subjects.get(subject);
    if (kind === 'schemas') return [200, ['AVRO']];
    if (kind === 'schemas/ids') return schemas[subject - 1] ? [200, schemas[subject - 1]] : missing(40403);
    if (kind === 'subjects' && rest === '/versions' && body)
      return [200, { id: registry.add(subject, body.schema), schema: body.schema }];
    if (!ids) return missing(kind ? 40401 : 404);
    if (kind !== 'subjects')
      return [
        200,
        {
          is_compatible: conflicts(subject, body.schema).length === 0,
          messages: conflicts(subject, body.schema),
        },
      ];
    const id = body
      ? ids.find((each) => schemas[each - 1].schema === normal(body.schema))
      : ids.at(rest.endsWith('latest') ? -1 : rest.split('/')[2] - 1);
    return id ? [200, { subject, id, version: ids.indexOf(id) + 1, ...schemas[id - 1] }] : missing(40403);
  }

  const server = createServer(async (request, response) => {
    const body = await text(request);
    registry.calls.push(`${request.method} ${request.url}`);
    const loggedIn =
      request.headers.authorization === `Basic ${btoa(Object.values(REGISTRY_LOGIN).join(':'))}`;
    const [status, reply] = registry.down
      ? [503, {}]
      : loggedIn
        ? answer(request.url, body && JSON.parse(body))
        : [401, { error_code: 401 }];
    response
      .writeHead(status, { 'content-type': 'application/vnd.schemaregistry.v1+json' })
      .end(JSON.stringify(reply));
  });
  const port = await freePorts();
  await listen(server, port);
  const registry = {
    env: { SCHEMA_REGISTRY_URL: `http://127.0.0.1:${port}`, ...REGISTRY_LOGIN },
    down: false,
    calls: [],
    subjects,
    add(subject, schema, references = []) {
      const id =
        schemas.findIndex((each) => each.schema === normal(schema)) + 1 ||
        schemas.push({ schema: normal(schema), references });
      subjects.set(subject, [...new Set([...(subjects.get(subject) ?? []), id])]);
      return id;
    },
    close: () => void server.close().closeAllConnections(),
  };
  return registry;
}
