// Automatic updates: systemd's timers start apt's daily script, which runs unattended-upgrades if
// apt's settings say so. All three must be in place.
import { Problem, type System } from "@tickbird/sdk";
import { readPackages, STATUS_FILE } from "./dpkg.ts";

export const PACKAGE = "unattended-upgrades";
export const INSTALLS = "APT::Periodic::Unattended-Upgrade";
const ENABLE = "APT::Periodic::Enable";
const FETCHES = "APT::Periodic::Update-Package-Lists";

export interface Timer {
  readonly name: string;
  readonly isEnabled: boolean;
  readonly isActive: boolean;
}

export interface Automation {
  /** The settings that would have to be turned on. */
  readonly off: readonly string[];
  readonly isInstalled: boolean;
  /** Whether this is a tree under `--root`, which has settings but runs nothing. */
  readonly isTree: boolean;
  /** The timers that are stopped, or will be after a reboot. */
  readonly idleTimers: readonly Timer[];
  /** apt's timers and services that are masked. */
  readonly masked: readonly string[];
  /** The patterns for the sources that updates are taken from. */
  readonly origins: readonly string[];
  readonly reboots: boolean;
}

/** Reads lines of `name=value`. apt ignores case in names, and ends a list entry's name with `::`. */
export function parseSettings(
  dump: string,
): Pick<Automation, "off" | "origins" | "reboots"> {
  const entries = [...dump.matchAll(/^([^=\n]+)=(.*)$/gm)]
    .map(([, name = "", value = ""]) => [name.toLowerCase(), value] as const);
  const values = new Map(entries);
  const isOff = (name: string): boolean => {
    const value = values.get(name.toLowerCase());
    return value === undefined ? name !== ENABLE : value === "0";
  };
  return {
    off: [ENABLE, FETCHES, INSTALLS].filter(isOff),
    origins: entries.filter(([name]) =>
      /^unattended-upgrade::(origins-pattern|allowed-origins)::/.test(name)
    ).map(([, value]) => value),
    reboots: /^(1|true|yes|on|with|enable)$/i.test(
      values.get("unattended-upgrade::automatic-reboot") ?? "",
    ),
  };
}

/** Without systemd there are no timers, and cron runs apt's script. */
async function readTimers(
  { query }: System,
): Promise<Pick<Automation, "idleTimers" | "masked" | "isTree">> {
  const { stdout, lacks } = await query("timers").then(
    ({ stdout }) => ({ stdout, lacks: undefined }),
    (error) => {
      const { lacks } = Problem.from(error);
      if (!lacks) throw error;
      return { stdout: "", lacks };
    },
  );
  const units = stdout.split("\n\n").map((block) => {
    const value = (name: string): string =>
      new RegExp(`^${name}=(.*)`, "m").exec(block)?.[1] ?? "";
    return {
      name: value("Id"),
      load: value("LoadState"),
      isEnabled: value("UnitFileState") === "enabled",
      isActive: value("ActiveState") === "active",
    };
  });
  return {
    isTree: lacks === "realMachine",
    idleTimers: units.filter(({ name, load, isEnabled, isActive }) =>
      name.endsWith(".timer") && load === "loaded" && !(isEnabled && isActive)
    ),
    masked: units.filter(({ load }) => load === "masked")
      .map(({ name }) => name),
  };
}

async function isOnMachine(system: System): Promise<boolean> {
  return (await readPackages(system)).some(({ name, state }) =>
    name === PACKAGE && state !== "leftover"
  );
}

/** The query for packages reads the running machine, so a tree's own record is read here. */
async function isInTree({ files }: System): Promise<boolean> {
  const status = await files.read(STATUS_FILE).catch((error) => {
    if (Problem.from(error).code !== "notFound") throw error;
    return "";
  });
  return status.split("\n\n").some((entry) =>
    entry.split("\n").includes(`Package: ${PACKAGE}`) &&
    !/^Status: .* (config-files|not-installed)$/m.test(entry)
  );
}

export async function readAutomation(system: System): Promise<Automation> {
  const timers = await readTimers(system);
  const isInstalled = await (timers.isTree ? isInTree : isOnMachine)(system);
  const { exitCode, stdout, stderr } = await system.query("periodic");
  if (exitCode !== 0) {
    throw new Problem(
      "unavailable",
      `apt cannot read its settings: ${stderr.trim()}`,
    );
  }
  return { ...parseSettings(stdout), ...timers, isInstalled };
}

/** `stalled` means that the settings ask for updates, but that none will come. */
export function stateOf(
  { off, isInstalled, idleTimers, masked }: Automation,
): "on" | "off" | "stalled" {
  if (off.includes(INSTALLS)) return "off";
  const isHindered = off.length + idleTimers.length + masked.length > 0;
  return isInstalled && !isHindered ? "on" : "stalled";
}

/** A file of apt's settings with one of them set, and every other line as it was. */
export function withSetting(
  text: string,
  { key, value }: { key: string; value: string },
): string {
  const lines = text.split("\n");
  const plain = new RegExp(`^(\\s*${key}\\s+)"[^"]*"(?=;\\s*(//.*)?$)`, "i");
  const at = lines.findLastIndex((line) => plain.test(line));
  // What follows could set it again in another form, or show that the line is inside a comment.
  const doubt = new RegExp(`[{}]|\\*/|#clear|#include|${key}`, "i");
  if (at >= 0 && !lines.slice(at + 1).some((line) => doubt.test(line))) {
    return lines.with(at, `${lines[at]}`.replace(plain, `$1"${value}"`))
      .join("\n");
  }
  const gap = text === "" || text.endsWith("\n") ? "" : "\n";
  return `${text}${gap}${key} "${value}";\n`;
}
