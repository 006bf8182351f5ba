import { DynamoDBClient, PutItemCommand, paginateQuery } from '@aws-sdk/client-dynamodb';

/** What is really in a table for a user, whether or not the API shows it. */
export async function itemsOf({ dynamodb }, table, userId) {
  const client = new DynamoDBClient({ endpoint: dynamodb });
  const query = {
    TableName: `heartwire-local-${table}`,
    KeyConditionExpression: 'userId = :id',
    ExpressionAttributeValues: { ':id': { N: String(userId) } },
  };
  const items = [];
  for await (const page of paginateQuery({ client }, query)) items.push(...page.Items);
  client.destroy();
  return items;
}

export async function putItem({ dynamodb }, table, item) {
  const client = new DynamoDBClient({ endpoint: dynamodb });
  await client.send(new PutItemCommand({ TableName: `heartwire-local-${table}`, Item: item }));
  client.destroy();
}
