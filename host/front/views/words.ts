import type { ResourceStack } from "../../../resources/mod.ts";

/** An array of names or keywords, where a blank at the end of a line is a slip. */
export function wordsOf(resources: ResourceStack, key: string): string[] {
  return resources.getStringArray(key, []).map((word) => word.trim());
}
