import {
  ApiGatewayManagementApiClient,
  DeleteConnectionCommand,
  PostToConnectionCommand,
} from '@aws-sdk/client-apigatewaymanagementapi';
import { requiredText } from '../settings/read.ts';

export interface Gateway {
  /** False if the connection is gone. */
  post(connectionId: string, message: string): Promise<boolean>;
  close(connectionId: string): Promise<void>;
}

function isGone(error: unknown): boolean {
  if (!(error instanceof Error) || !('$metadata' in error)) return false;
  const metadata = error.$metadata;
  // By status rather than by name: serverless-offline's 410 does not name the exception.
  return metadata instanceof Object && 'httpStatusCode' in metadata && metadata.httpStatusCode === 410;
}

export function apiGateway(): Gateway {
  const client = new ApiGatewayManagementApiClient({
    endpoint: requiredText('WEBSOCKET_POST_URL'),
    cacheMiddleware: true,
    requestHandler: {
      connectionTimeout: 3000,
      requestTimeout: 3000,
      throwOnRequestTimeout: true,
      // With the default pool of 50, as many stuck posts would block all the others.
      httpAgent: { maxSockets: 500 },
      httpsAgent: { maxSockets: 500 },
    },
  });
  return {
    async post(ConnectionId, Data) {
      try {
        await client.send(new PostToConnectionCommand({ ConnectionId, Data }));
        return true;
      } catch (error) {
        if (isGone(error)) return false;
        throw error;
      }
    },
    async close(ConnectionId) {
      await client.send(new DeleteConnectionCommand({ ConnectionId })).catch((error: unknown) => {
        if (!isGone(error)) throw error;
      });
    },
  };
}
