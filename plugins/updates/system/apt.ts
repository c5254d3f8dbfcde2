import { Problem, type System } from "@tickbird/sdk";

/** One package's part in what apt would do. Without `to` it is removed; without `from`, new. */
export interface Change {
  readonly name: string;
  readonly from?: string;
  readonly to?: string;
  /** Where `to` comes from, each as `Label:release/suite`. */
  readonly origins: readonly string[];
}

export interface Request {
  readonly action: "dist-upgrade" | "install" | "remove";
  readonly packages?: readonly string[];
  readonly onlyUpgrade?: "--only-upgrade";
}

const OPERATION =
  /^(?:Inst|Remv|Purg) (\S+)(?: \[([^\]\s]+)\])?(?: \((\S+) (.*?) ?\[[\w-]+\]\))?/gm;

/** Reads the lines that `apt-get --simulate` prints for dpkg's operations. */
export function parseSimulation(output: string): Change[] {
  const changes = new Map<string, Change>();
  for (const [, name = "", from, to, origins] of output.matchAll(OPERATION)) {
    // To get out of a loop of conflicts, apt may remove a package and then put it back.
    changes.set(name, {
      name,
      from: changes.get(name)?.from ?? from,
      to,
      origins: origins ? origins.split(", ") : [],
    });
  }
  return [...changes.values()].sort((a, b) => a.name < b.name ? -1 : 1);
}

/** Why apt refused: what it could not satisfy, and its errors. */
function complaintOf(stdout: string, stderr: string): string {
  const unmet = /unmet dependencies:\n((?: .*\n)+)/.exec(stdout)?.[1];
  const errors =
    stderr.match(/(?<=^E: )(?!Couldn't find any package by).*/gm) ?? [stderr];
  return [unmet ?? "", ...errors].map((text) =>
    text.trim().replace(/\s+/g, " ").replace(/\.$/, "")
  )
    .filter(Boolean).join(". ");
}

export async function simulate(
  { query }: System,
  request: Request,
): Promise<Change[]> {
  const { exitCode, stdout, stderr } = await query("simulate", { ...request });
  if (exitCode === 0) return parseSimulation(stdout);
  throw new Problem(
    "conflict",
    `apt cannot do this: ${complaintOf(stdout, stderr)}`,
  );
}

/** Debian and Ubuntu both publish fixes in a suite named so. */
export function isSecurity(origin: string): boolean {
  return /-security\b/i.test(origin);
}

/**
 * From `apt-cache policy`, the packages with a security fix on the way from the installed version
 * to the candidate. A later, ordinary update holds that fix too.
 */
export function parseOvertakenFixes(output: string): Set<string> {
  return new Set(
    output.split(/^(?=\S)/m).flatMap((entry) => {
      const name = /^(\S+):\n/.exec(entry)?.[1];
      const candidate = /^ {2}Candidate: (\S+)/m.exec(entry)?.[1];
      // Versions are listed newest first, and the installed one is starred.
      const start = entry.indexOf(`\n     ${candidate} `);
      const between = start < 0
        ? ""
        : entry.slice(start, entry.indexOf("\n *** "));
      const suites = [...between.matchAll(/^ {7,}-?\d+ \S+ (\S+)/gm)];
      return name && suites.some(([, suite = ""]) => isSecurity(suite))
        ? [name]
        : [];
    }),
  );
}
