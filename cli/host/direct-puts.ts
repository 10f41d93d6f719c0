import { EventEmitter } from 'node:events';
import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import { type DynamoDBClient, PutItemCommand, type PutItemInput } from '@aws-sdk/client-dynamodb';

/** dynalite checks that a signature is there, and no more. */
const HEADERS = {
  'content-type': 'application/x-amz-json-1.0',
  'x-amz-target': 'DynamoDB_20120810.PutItem',
  'x-amz-date': '20000101T000000Z',
  authorization: 'AWS4-HMAC-SHA256 Credential=direct, SignedHeaders=host, Signature=direct',
};

/**
 * Hands some of a client's puts straight to dynalite's request handler, which still validates and applies them.
 * Signing a put and sending it over a socket costs several times what storing it does, and an import is all puts.
 */
export function putDirectly(
  client: DynamoDBClient,
  answer: RequestListener,
  isDirect: (input: PutItemInput) => boolean,
): void {
  const send = client.send.bind(client);
  client.send = ((command: Parameters<typeof send>[0]) =>
    command instanceof PutItemCommand && isDirect(command.input)
      ? put(answer, command.input)
      : send(command)) as typeof send;
}

function put(answer: RequestListener, input: PutItemInput): Promise<object> {
  return new Promise((resolve, reject) => {
    const request = Object.assign(new EventEmitter(), { method: 'POST', url: '/', headers: HEADERS });
    const response = {
      statusCode: 200,
      setHeader: (): void => {},
      end: (body: string): void => {
        const { __type: type, ...output } = JSON.parse(body) as { __type?: string; message?: string };
        if (response.statusCode === 200) resolve(output);
        else reject(Object.assign(new Error(output.message), { name: type?.split('#').at(-1) }));
      },
    };
    answer(request as unknown as IncomingMessage, response as unknown as ServerResponse);
    request.emit('data', Buffer.from(JSON.stringify(input)));
    request.emit('end');
  });
}
