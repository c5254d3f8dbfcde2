// The form that the account files share: a line for each entry, and colons between its fields.

type Fields = readonly [name: string, ...others: string[]];

/** Gives the entries by name. As for the system, the first of two namesakes is the one that counts. */
export type Parse<Entry> = (text: string) => ReadonlyMap<string, Entry>;

const UNTIDY = /^[ \t\v\f\r]+|\r$/g;

function fieldsOf(line: string): Fields | undefined {
  const isTidy = line > "!" && !line.endsWith("\r");
  const text = isTidy ? line : line.replace(UNTIDY, "");
  // Comments, and the + and - lines of NIS, are no accounts.
  if ("#+-:".includes(text.charAt(0))) return undefined;
  return text.split(":") as unknown as Fields;
}

/**
 * Makes a parser that remembers its last text. A change adds, removes or alters a few lines, so the
 * others are found at the same distance from the file's start or from its end, and are not read again.
 */
export function colonFile<Entry extends { readonly name: string }>(
  read: (fields: Fields) => Entry | undefined,
): Parse<Entry> {
  let last = {
    text: "",
    entries: [undefined] as (Entry | undefined)[],
    byName: new Map<string, Entry>(),
  };
  return (text) => {
    if (text === last.text) return last.byName;
    const [lines, before] = [text.split("\n"), last.text.split("\n")];
    const shift = before.length - lines.length;
    const entries = lines.map((line, index) => {
      if (line === before[index]) return last.entries[index];
      if (line === before[index + shift]) return last.entries[index + shift];
      // A slice would keep this whole version of the text in memory.
      const fields = fieldsOf(last.text ? structuredClone(line) : line);
      return fields && read(fields);
    });
    const byName = new Map<string, Entry>();
    for (const entry of entries) {
      if (entry) byName.getOrInsert(entry.name, entry);
    }
    last = { text, entries, byName };
    return byName;
  };
}
