import { category, type Item, Problem, type System } from "@tickbird/sdk";
import {
  type Change,
  isSecurity,
  parseOvertakenFixes,
  simulate,
} from "../system/apt.ts";
import {
  lockHolder,
  type Package,
  readPackages,
  STATUS_FILE,
} from "../system/dpkg.ts";

export const UPGRADES = "UpgradeCategory";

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

async function securityFixes(
  { query }: System,
  upgrades: readonly Change[],
): Promise<Set<string>> {
  const { fixes = [], others = [] } = Object.groupBy(
    upgrades,
    ({ origins }) => origins.some(isSecurity) ? "fixes" : "others",
  );
  const packages = others.map(({ name }) => name);
  const policy = packages.length
    ? (await query("versions", { packages })).stdout
    : "";
  return parseOvertakenFixes(policy).union(
    new Set(fixes.map(({ name }) => name)),
  );
}

async function load(system: System): Promise<Item[]> {
  const packages = await readPackages(system);
  const changes = await simulate(system, { action: "dist-upgrade" })
    .catch((error) => explain(system, { error, packages }));
  const upgrades = changes.filter(({ from, to }) => from && to);
  const security = await securityFixes(system, upgrades);
  const summaries = new Map(
    packages.map(({ name, summary }) => [name, summary]),
  );
  return upgrades.map(({ name, from, to, origins }) => ({
    selector: name,
    attrs: {
      name,
      installed: from,
      available: to,
      security: security.has(name),
      origin: origins.join(", ") || undefined,
      summary: summaries.get(name),
    },
  }));
}

export const UpgradeCategory = category({
  load,
  watch: [STATUS_FILE, "/var/lib/apt/lists/"],
  // For what the watches miss, such as a new pin.
  everySeconds: 600,
});
