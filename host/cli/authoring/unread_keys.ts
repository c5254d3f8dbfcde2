// The keys that nothing reads: not Tickbird, not the plugin's code, and no other resource.
import { decodeText } from "../../../resources/mod.ts";
import type { Entry } from "../../../resources/entry.ts";
import { MacroExpander } from "../../../resources/macros.ts";
import type { Surroundings } from "./check_key.ts";
import { CodeMentions } from "./code_mentions.ts";
import { isHostKey } from "./host_keys.ts";

/** One resource, with the file that it stands in. */
export interface PlacedEntry {
  readonly file: string;
  readonly entry: Entry;
  readonly around: Surroundings;
}

const PLAIN_MACRO = /\$\{([^${}]+)\}/g;
const GLOSSARY_LINK = /glossary\.([\w.-]*\w)/g;

/** The keys that a value names: its macros, and the glossary entries that it leads to. */
function namedBy({ entry, around: { resources } }: PlacedEntry): string[] {
  const names: string[] = [];
  const macros = new MacroExpander((name) => {
    names.push(name);
    return {
      key: name,
      value: resources.getString(name, ""),
      file: entry.file,
    };
  });
  try {
    const value = macros.expand(`${entry.value}`, entry).trim();
    if (entry.key.endsWith(".glossary")) names.push(value, `glossary.${value}`);
    return [...names, ...[...value.matchAll(GLOSSARY_LINK)].flat()];
  } catch {
    // A macro that cannot be resolved is reported as a fault.
    return names;
  }
}

/** Code can make a key of data, so these are likely to be unread, and not certain. */
export function unreadKeys(
  placed: readonly PlacedEntry[],
  files: ReadonlyMap<string, Uint8Array>,
): PlacedEntry[] {
  const code = new CodeMentions(files);
  // Macros in keys are resolved by the time a bundle is loaded, so they are taken from the text.
  const inText = [...files].filter(([path]) =>
    /\.(properties|[cm]?[jt]s)$/.test(path)
  )
    .flatMap(([path, bytes]) =>
      [
        ...decodeText(bytes).matchAll(
          path.endsWith(".properties") ? PLAIN_MACRO : GLOSSARY_LINK,
        ),
      ].flat()
    );
  const named = new Set([...inText, ...placed.flatMap(namedBy)]);

  function isRead({ entry: { key }, around }: PlacedEntry): boolean {
    if (named.has(key) || code.mayMake(key)) return true;
    const [, base = "", index = "0"] = /^(.*?)(0|[1-9]\d*)$/.exec(key) ?? [];
    const followsGap = index !== "0" &&
      !around.resources.has(`${base}${Number(index) - 1}`);
    if (base && code.mayMake(base)) return !followsGap;
    // A section or a Guide's page gets its name from the code, apart from the products' own.
    const [, part] = /^(?:Section|Page)\.(.+)\.\w+$/.exec(key) ?? [];
    if (part && part !== "productAttributes" && !code.mayMake(part)) {
      return false;
    }
    const isElement =
      /(Attributes|Attr|Arg|Modifiers|Item|Group|Plugins|slot\.\w+)$/.test(
        base,
      );
    try {
      return isHostKey(key, around) && !(isElement && followsGap);
    } catch {
      // A resource that it depends on is faulty, which is reported by itself.
      return true;
    }
  }
  return placed.filter((one) => !isRead(one));
}
