/** Where a resource was defined. A bundle made in code has no lines. */
export interface Origin {
  readonly file?: string;
  readonly line?: number;
  readonly key?: string;
}

/** A resource that is missing or cannot be used. The message starts with its place, if known. */
export class ResourceError extends Error {
  override readonly name: string = "ResourceError";
  /** The message without the place. */
  readonly reason: string;
  readonly file?: string;
  readonly line?: number;
  readonly key?: string;

  constructor(reason: string, { file, line, key }: Origin = {}) {
    const place = [
      file !== undefined && line !== undefined ? `${file}:${line}` : file,
      key === undefined ? undefined : `key ${quote(key)}`,
    ];
    super([...place, reason].filter((part) => part !== undefined).join(": "));
    this.reason = reason;
    this.file = file;
    this.line = line;
    this.key = key;
  }
}

/** Quotes text for an error message, on one line and of a readable length. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 200 ? `${text.slice(0, 200)}…` : text);
}
