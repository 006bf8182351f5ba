declare module 'serverless-offline/lambda' {
  export default class Lambda {
    start(): Promise<void>;
    get(functionKey: string): { setEvent(event: unknown): void; runHandler(): Promise<unknown> };
  }
}
