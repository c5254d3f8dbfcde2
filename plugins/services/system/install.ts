// What enables a unit: the [Install] section of its file, and the links that systemctl makes from it.
import type { System } from "@tickbird/sdk";
import { isTemplate, isUnitName, templateOf } from "./unit_name.ts";

/** By its path under /etc/systemd/system, each link's target. */
export type Links = ReadonlyMap<string, string>;

const FOLDER_OF = {
  WantedBy: "wants",
  RequiredBy: "requires",
  UpheldBy: "upholds",
} as const;

export const baseOf = (path: string): string =>
  path.slice(path.lastIndexOf("/") + 1);

/** The words of each setting under [Install], in what `systemctl cat` prints. */
export function parseInstall(text: string): Map<string, string[]> {
  const settings = new Map<string, string[]>();
  const lines = text.replace(/^[ \t]*[#;].*\n?/gm, "").replace(/\\\r?\n/g, " ");
  let section = "";
  for (const line of lines.split("\n").map((line) => line.trim())) {
    if (line.startsWith("[")) section = line;
    const [, name, value = ""] = /^(\w+)\s*=(.*)/.exec(line) ?? [];
    if (section !== "[Install]" || !name) continue;
    // An empty value takes back the earlier ones.
    const words = value.match(/[^\s"']+/g);
    settings.set(name, words ? [...settings.get(name) ?? [], ...words] : []);
  }
  return settings;
}

/** Fills in the specifiers that come from the unit's name. Others, such as the host's name, stay. */
function expand(word: string, unit: string): string {
  const stem = unit.replace(/\.\w+$/, "");
  const [prefix = "", instance = ""] = stem.split(/@(.*)/);
  const values: Record<string, string> = {
    n: unit,
    N: stem,
    p: prefix,
    i: instance,
  };
  return word.replace(/%(.)/g, (whole, letter) => values[letter] ?? whole);
}

/** How a unit, and those that it names under `Also=`, are installed. */
export interface Installation {
  /** The units besides itself. */
  readonly also: readonly string[];
  /** The links that `systemctl enable` makes, if it can be told beforehand which those are. */
  readonly declared?: readonly string[];
  /** The links and aliases that enable them now. */
  readonly enabling: Links;
  /** Whether one of them is known only through a link, which `systemctl disable` would remove too. */
  readonly isLinked: boolean;
}

export async function readLinks({ query }: System): Promise<Links> {
  const { stdout } = await query("links");
  return new Map(
    stdout.matchAll(/([^\0]+)\0([^\0]+)\0/g).map((
      [, path = "", target = ""],
    ) => [path, target]),
  );
}

export async function readInstallation(
  { query }: System,
  { unit, links }: { unit: string; links: Links },
): Promise<Installation> {
  const units = new Set([unit]);
  const declared = new Set<string>();
  let isPredictable = true;
  for (const name of units) {
    const install = parseInstall(
      (await query("unitFile", { unit: name })).stdout,
    );
    const words = (key: string): string[] => {
      const all = (install.get(key) ?? []).map((word) => expand(word, name));
      const plain = all.filter((word) => isUnitName(word) && !isTemplate(word));
      isPredictable &&= plain.length === all.length;
      return plain;
    };
    for (const other of words("Also")) units.add(other);
    for (const alias of words("Alias")) declared.add(alias);
    for (const [key, folder] of Object.entries(FOLDER_OF)) {
      for (const by of words(key)) declared.add(`${by}.${folder}/${name}`);
    }
  }
  const files = new Set([...units].flatMap((name) => [name, templateOf(name)]));
  // A link to /dev/null is a mask, which is no part of enabling.
  const real = [...links].filter(([, target]) => target !== "/dev/null");
  const enabling = real.filter(([path, target]) =>
    !files.has(path) && (units.has(baseOf(path)) || units.has(baseOf(target)))
  );
  return {
    also: [...units].slice(1),
    declared: isPredictable ? [...declared] : undefined,
    enabling: new Map(enabling),
    isLinked: real.some(([path]) => files.has(path)),
  };
}
