export class Refusal extends Error {
  readonly status: number;
  readonly details: Record<string, string>;
  readonly headers: Record<string, string>;

  constructor(status: number, reason: string, details: Refusal['details'] = {}, headers: Refusal['headers'] = {}) {
    super(reason);
    this.status = status;
    this.details = details;
    this.headers = headers;
  }
}
