// Reads what `apt-cache policy` says of each package.

/** Debian and Ubuntu both publish fixes in a suite named so. */
export function isSecurity(origin: string): boolean {
  return /-security\b/i.test(origin);
}

/**
 * The packages with a security fix on the way from the installed version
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

/** The packages whose candidate is being released in phases. */
export function parsePhased(output: string): Set<string> {
  return new Set(
    output.split(/^(?=\S)/m).flatMap((entry) => {
      const name = /^(\S+):\n/.exec(entry)?.[1];
      const candidate = /^ {2}Candidate: (\S+)/m.exec(entry)?.[1];
      const phased = entry.matchAll(/^ {5}(\S+) -?\d+ \(phased \d+%\)/gm);
      return name && phased.some(([, version]) => version === candidate)
        ? [name]
        : [];
    }),
  );
}
