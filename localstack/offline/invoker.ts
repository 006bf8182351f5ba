import Lambda from 'serverless-offline/lambda';

export type Invoke = (functionKey: string, event: unknown) => Promise<unknown>;

/**
 * Calls functions through serverless-offline's own pool, with its contexts and timeouts. Call this before it
 * starts: its invocation server is left off, because that would let any web page run any function.
 */
export function takeOverInvocations(): Invoke {
  const pools: Lambda[] = [];
  Lambda.prototype.start = async function start(this: Lambda): Promise<void> {
    pools.push(this);
  };
  return (functionKey, event) => {
    const instance = pools[0]?.get(functionKey);
    if (!instance) throw new Error('serverless-offline has not started');
    instance.setEvent(event);
    return instance.runHandler();
  };
}
