import { MASK } from "../invocations/template.ts";

const KEPT_CHARS = 64 * 1024;

/** The end of what a step has printed, with the run's secrets masked even across chunks. */
export class StepOutput {
  readonly #secrets: readonly string[];
  #masked = "";
  /** Text that may turn out to be the start of a secret. */
  #held = "";

  constructor(secrets: readonly string[]) {
    this.#secrets = secrets.toSorted((a, b) => b.length - a.length);
  }

  get text(): string {
    return this.#masked;
  }

  append(chunk: string): void {
    this.#release(this.#held + chunk, false);
  }

  end(): void {
    this.#release(this.#held, true);
  }

  #release(text: string, atEnd: boolean): void {
    let safe = this.#secrets.length ? "" : text;
    let at = safe.length;
    while (at < text.length) {
      const mayGoOn = (secret: string): boolean =>
        secret.length > text.length - at && secret.startsWith(text.slice(at));
      if (!atEnd && this.#secrets.some(mayGoOn)) break;
      const secret = this.#secrets.find((secret) =>
        text.startsWith(secret, at)
      );
      safe += secret ? MASK : text[at];
      at += secret?.length ?? 1;
    }
    this.#held = text.slice(at);
    this.#masked = (this.#masked + safe).slice(-KEPT_CHARS);
  }
}
