import { Bundle } from "./bundle.ts";
import { decodeText } from "./decode_text.ts";
import { entryText } from "./entry.ts";
import { MacroExpander } from "./macros.ts";
import { parseProperties } from "./properties.ts";

/** Every entry of one file, with macros resolved from that file alone or, if `raw`, untouched. */
export function dumpResources(
  bytes: Uint8Array,
  file: string,
  { raw = false }: { raw?: boolean } = {},
): Record<string, string> {
  if (raw) {
    const properties = [...parseProperties(decodeText(bytes), file)];
    return Object.fromEntries(
      properties.map(([key, { value }]) => [key, value]),
    );
  }
  const bundle = Bundle.parse(file, bytes, file);
  const macros = new MacroExpander((name) => bundle.get(name));
  return Object.fromEntries(
    bundle.entries().map((
      entry,
    ) => [entry.key, macros.expand(entryText(entry), entry)]),
  );
}
