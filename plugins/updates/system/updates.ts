import { Problem, type System } from "@tickbird/sdk";
import { type Change, simulate } from "./apt.ts";
import { lockHolder, type Package, readPackages } from "./dpkg.ts";
import { isSecurity, parseOvertakenFixes, parsePhased } from "./policy.ts";

/** An installed package for which apt has chosen another version. */
export interface Update extends Change {
  /** Whether it can be installed as it is, or else why not. */
  readonly state: "ready" | "held" | "keptBack" | "phased" | "downgrade";
  readonly security: boolean;
  readonly summary?: string;
}

export interface Pending {
  readonly updates: readonly Update[];
  /** The packages that a full upgrade would add. */
  readonly newcomers: readonly string[];
}

/** Half-way through a change, dependencies are unmet and apt can work nothing out. */
async function explain(
  system: System,
  { error, packages }: { error: unknown; packages: Package[] },
): Promise<never> {
  const holder = await lockHolder(system);
  const unfinished = packages.some(({ state }) => state === "unfinished");
  const { message } = Problem.from(error);
  throw new Problem(
    "unavailable",
    holder
      ? `${holder.command} (process ${holder.pid}) is changing packages. The list returns when it has finished`
      : unfinished
      ? `An installation was left unfinished; run Repair Packages. ${message}`
      : message,
  );
}

async function policyOf(
  { query }: System,
  changes: readonly Change[],
): Promise<string> {
  if (changes.length === 0) return "";
  const packages = changes.map(({ name }) => name);
  const { exitCode, stdout, stderr } = await query("versions", { packages });
  if (exitCode !== 0) throw new Problem("unavailable", stderr.trim());
  return stdout;
}

/** What `apt-get dist-upgrade` would change now, and what it would leave as it is. */
export async function readPending(system: System): Promise<Pending> {
  const packages = await readPackages(system);
  const { changes, kept } = await simulate(system, { action: "dist-upgrade" })
    .catch((error) => explain(system, { error, packages }));
  const keptNames = new Set(kept.map(({ name }) => name));
  const found = [...changes.filter(({ name }) => !keptNames.has(name)), ...kept]
    .filter(({ from, to }) => from && to && from !== to);
  const policy = await policyOf(system, found);
  const [fixes, phased] = [parseOvertakenFixes(policy), parsePhased(policy)];
  const installed = new Map(packages.map((known) => [known.name, known]));

  function stateOf({ name, isDowngrade }: Change): Update["state"] {
    if (installed.get(name)?.state === "held") return "held";
    if (keptNames.has(name)) return phased.has(name) ? "phased" : "keptBack";
    return isDowngrade ? "downgrade" : "ready";
  }
  return {
    updates: found.map((change) => ({
      ...change,
      state: stateOf(change),
      security: !change.isDowngrade &&
        (change.origins.some(isSecurity) || fixes.has(change.name)),
      summary: installed.get(change.name)?.summary,
    })),
    newcomers: changes.filter(({ from, to }) => to && !from).map(({ name }) =>
      name
    ),
  };
}
