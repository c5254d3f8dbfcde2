// What a new host name changes in /etc/hosts, whose format hosts(5) describes.

/** On the first line for `address` that holds the names `from`, they become `to`. */
export type HostsEdit = {
  readonly address: string;
  readonly from: string;
  readonly to: string;
};

export interface Renaming {
  /** The stored name and the running one, which may differ. */
  readonly oldNames: readonly string[];
  readonly name: string;
  /** The addresses of the machine's interfaces. */
  readonly addresses: readonly string[];
}

interface Line {
  readonly address: string;
  /** What follows the address, up to a comment. */
  readonly text: string;
  readonly names: readonly string[];
}

const LOOPBACK = /^(127\.|::1$)/;

const same = (a: string, b: string): boolean =>
  a.toLowerCase() === b.toLowerCase();
const shortOf = (name: string): string => name.replace(/\..*/, "");
const has = ({ names }: Line, name: string): boolean =>
  names.some((one) => same(one, name));

function parseHosts(hosts: string): Line[] {
  return [...hosts.matchAll(/(?<=^|\n)[ \t]*([\w:.%]+)([ \t][^#\n]*)/g)].map((
    [, address = "", text = ""],
  ) => ({ address, text, names: text.match(/\S+/g) ?? [] }));
}

/** The line's names, each replaced by the names that take its place. */
function renamed(line: Line, { oldNames, name }: Renaming): string[][] {
  const isOld = (one: string): boolean =>
    oldNames.some((old) => same(shortOf(old), shortOf(one)));
  const replacementOf = (one: string): string =>
    one.includes(".") && name.includes(".") &&
      oldNames.some((old) => same(old, one))
      ? name
      // The domain stays, so that `hostname --fqdn` still gives one.
      : shortOf(name) + one.slice(shortOf(one).length);
  const seen = new Set(
    line.names.filter((one) => !isOld(one)).map((one) => one.toLowerCase()),
  );
  const unseen = (one: string): boolean =>
    !seen.has(one.toLowerCase()) && !!seen.add(one.toLowerCase());
  const givesName = line.names.some((one) =>
    isOld(one) && same(replacementOf(one), name)
  );
  return line.names.map((one) =>
    isOld(one)
      ? [...givesName ? [] : [name], replacementOf(one)].filter(unseen)
      : [one]
  );
}

/** The smallest edit that renames a line. The white space between its names is kept. */
function editOf(line: Line, renaming: Renaming): HostsEdit[] {
  const replacements = renamed(line, renaming);
  const words = [...line.text.matchAll(/(\s+)(\S+)/g)].map((
    [whole, space, one],
    at,
  ) => {
    const names = replacements[at]?.join(" ");
    return { from: whole, to: names ? space + names : "", kept: names === one };
  });
  if (words.every(({ kept }) => kept)) return [];
  const changed = words.slice(
    words.findIndex(({ kept }) => !kept),
    words.findLastIndex(({ kept }) => !kept) + 1,
  );
  // Names that merely go leave nothing for the inverse to find, so the edit takes in the rest.
  const span = changed.some(({ to }) => to) ? changed : words;
  const joined = (side: "from" | "to"): string =>
    span.map((word) => word[side]).join("").trim();
  return [{ address: line.address, from: joined("from"), to: joined("to") }];
}

/** The edits to the machine's own lines, and the other lines that hold the old or the new name. */
export function renameInHosts(
  hosts: string,
  renaming: Renaming,
): { edits: HostsEdit[]; elsewhere: { name: string; address: string }[] } {
  const { name, addresses } = renaming;
  const oldNames = renaming.oldNames.filter((old) =>
    !same(shortOf(old), "localhost") && old !== name
  );
  const lines = parseHosts(hosts);
  const isLocal = ({ address }: Line): boolean =>
    LOOPBACK.test(address) || addresses.includes(address);
  const local = lines.filter((line) =>
    isLocal(line) &&
    oldNames.some((old) => has(line, old) || has(line, shortOf(old)))
  );
  // Behind NAT, a machine may know itself only by an address that none of its interfaces has.
  const own = local.length > 0
    ? local
    : lines.filter((line) => oldNames.some((old) => has(line, old)));
  const others = lines.filter((line) => !isLocal(line) && !own.includes(line));
  return {
    edits: own.flatMap((line) => editOf(line, { ...renaming, oldNames })),
    elsewhere: [...oldNames, name].flatMap((name) =>
      others.filter((line) => has(line, name)).map(({ address }) => ({
        name,
        address,
      }))
    ),
  };
}

/** Whether the file still holds what an edit replaces. */
export function canApply(hosts: string, { address, from }: HostsEdit): boolean {
  const names = new RegExp(`[ \\t]${RegExp.escape(from)}(?!\\S)`);
  return parseHosts(hosts).some((line) =>
    line.address === address && names.test(line.text)
  );
}
