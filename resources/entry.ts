import { type Origin, ResourceError } from "./resource_error.ts";

/** One resource and where it came from. Macros in `value` are not yet resolved. */
export interface Entry extends Origin {
  readonly key: string;
  readonly value: unknown;
  readonly file: string;
}

/** The entry's value as a file would spell it. Throws for an object, which has no spelling. */
export function entryText(entry: Entry): string {
  switch (typeof entry.value) {
    case "string":
    case "number":
    case "bigint":
    case "boolean":
      return String(entry.value);
    default:
      throw new ResourceError("the value is not text", entry);
  }
}
