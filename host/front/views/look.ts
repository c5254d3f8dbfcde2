import type { ResourceStack } from "../../../resources/mod.ts";

const GENERIC_FAMILIES: ReadonlyMap<string, string> = new Map([
  ["sansserif", "system-ui, sans-serif"],
  ["dialog", "system-ui, sans-serif"],
  ["serif", "serif"],
  ["monospaced", "ui-monospace, monospace"],
  ["dialoginput", "ui-monospace, monospace"],
]);

/** A font resource as the CSS `font` shorthand. */
export function cssFont(
  resources: ResourceStack,
  key: string,
): string | undefined {
  const font = resources.getFont(key, undefined);
  if (!font) return undefined;
  const family = GENERIC_FAMILIES.get(font.family.toLowerCase()) ??
    `"${font.family.replace(/[^\p{L}\d -]/gu, "")}", sans-serif`;
  return `${font.italic ? "italic " : ""}${
    font.bold ? "bold " : ""
  }${font.size}pt ${family}`;
}

/** A resource in points as a CSS length. */
export function cssLength(
  resources: ResourceStack,
  key: string,
): string | undefined {
  const pixels = resources.getPixels(key, undefined);
  return pixels === undefined ? undefined : `${pixels}px`;
}
