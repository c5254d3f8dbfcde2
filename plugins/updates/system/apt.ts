// Asks apt what it would do. The query runs as root, because apt passes over any pin, source or
// setting that it cannot read, and would then plan what root's apt never would.
import { Problem, type System } from "@tickbird/sdk";

/**
 * One package's part in what apt would do. Without `to` it is removed; without `from`, new. If the
 * two are equal, it was left unfinished and is now set up.
 */
export interface Change {
  readonly name: string;
  readonly from?: string;
  readonly to?: string;
  /** Where `to` comes from, each as `Label:release/suite`. */
  readonly origins: readonly string[];
  readonly isDowngrade?: boolean;
}

export interface Simulation {
  readonly changes: readonly Change[];
  /** The newer versions that apt would not install. */
  readonly kept: readonly Change[];
  /** Packages that came as dependencies, and would from now on be kept for their own sake. */
  readonly wanted: readonly string[];
}

export interface Request {
  readonly action: "dist-upgrade" | "install" | "remove";
  readonly packages?: readonly string[];
  readonly mode?: "--only-upgrade" | "--fix-broken";
}

const OPERATION =
  /^(Inst|Conf|Remv|Purg) (\S+)(?: \[([^\]\s]+)\])?(?: \((\S+) (.*?) ?\[[\w-]+\]\))?/gm;

/** The indented lines below each heading that ends in these words. */
function linesUnder(output: string, heading: string): string[] {
  const lists = output.matchAll(new RegExp(`${heading}:\\n((?: .*\\n)+)`, "g"));
  return [...lists].flatMap(([, lines = ""]) => lines.trimEnd().split("\n"));
}

/** The packages of one of apt's lists, which `--verbose-versions` prints one to a line. */
function listedUnder(output: string, heading: string): Change[] {
  return linesUnder(output, heading).map((line) => {
    const [, name = "", from, to] =
      /(\S+)(?: \((\S+) => (\S+)\))?/.exec(line) ?? [];
    return { name, from, to, origins: [] };
  });
}

function parseOperations(output: string): Change[] {
  const changes = new Map<string, Change>();
  for (
    const [, verb, name = "", from, to, origins] of output.matchAll(OPERATION)
  ) {
    if (verb === "Conf" && changes.has(name)) continue;
    // To get out of a loop of conflicts, apt may remove a package and then put it back.
    changes.set(name, {
      name,
      from: verb === "Conf" ? to : changes.get(name)?.from ?? from,
      to,
      origins: origins ? origins.split(", ") : [],
    });
  }
  return [...changes.values()].sort((a, b) => a.name < b.name ? -1 : 1);
}

/** Reads what `apt-get --simulate --verbose-versions` prints. */
export function parseSimulation(output: string): Simulation {
  const older = new Set(
    listedUnder(output, "will be DOWNGRADED").map(({ name }) => name),
  );
  return {
    changes: parseOperations(output).map((change) =>
      older.has(change.name) ? { ...change, isDowngrade: true } : change
    ),
    kept: listedUnder(output, "(?:kept back|deferred due to phasing)"),
    wanted: output.match(/^\S+(?= set to manually installed\.$)/gm) ?? [],
  };
}

/** Why apt refused: what it could not satisfy, and its errors, each of which may run over many lines. */
export function complaintOf(stdout: string, stderr: string): string {
  const held = listedUnder(stdout, "held packages will be changed");
  if (held.length && stderr.includes("--allow-change-held-packages")) {
    const names = held.map(({ name }) => name).join(", ");
    return `a hold keeps ${names} from changing. To release it, run apt-mark unhold`;
  }
  const providers = linesUnder(stdout, "is a virtual package provided by")
    .map((line) => line.trim().split(" ")[0]);
  const errors = stderr.match(
    /(?<=^E: )(?!Couldn't find any package by).*(\n(?![A-Z]: ).*)*/gm,
  );
  return [
    linesUnder(stdout, "unmet dependencies").join(";"),
    ...errors ?? [stderr],
    providers.length
      ? `It is provided by ${[...new Set(providers)].join(", ")}`
      : "",
  ].map((text) => text.trim().replace(/\s+/g, " ").replace(/\.$/, ""))
    .filter(Boolean).join(". ");
}

export async function simulate(
  { query }: System,
  request: Request,
): Promise<Simulation> {
  const { exitCode, stdout, stderr } = await query("simulate", { ...request });
  if (exitCode === 0) return parseSimulation(stdout);
  throw new Problem(
    "conflict",
    `apt cannot do this: ${complaintOf(stdout, stderr)}`,
  );
}
