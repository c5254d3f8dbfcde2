/** The server's answer to a request that failed. The code is 0 if there was no answer. */
export class RequestError extends Error {
  readonly code: number;
  readonly field?: string;

  constructor(
    { code, reason, field }: { code: number; reason: string; field?: string },
  ) {
    super(reason);
    this.code = code;
    this.field = field;
  }

  static from(error: unknown): RequestError {
    return error instanceof RequestError
      ? error
      : new RequestError({ code: 0, reason: String(error) });
  }
}
