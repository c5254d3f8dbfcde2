// What the SSH server says of its own settings.
import { Problem, type System } from "@tickbird/sdk";
import type { PasswdEntry } from "./account_files.ts";
import { tidyPath } from "./home.ts";

/** OpenSSH's own defaults, for where there is no server to ask. */
const DEFAULTS: Readonly<Record<string, string>> = {
  authorizedkeysfile: ".ssh/authorized_keys .ssh/authorized_keys2",
  requiredrsasize: "1024",
  pubkeyacceptedalgorithms: [
    "ssh-ed25519",
    "ecdsa-sha2-nistp256",
    "ecdsa-sha2-nistp384",
    "ecdsa-sha2-nistp521",
    "sk-ssh-ed25519@openssh.com",
    "sk-ecdsa-sha2-nistp256@openssh.com",
    "rsa-sha2-512",
  ].join(),
};
const NOT_INSTALLED = 127;

export class SshdSettings {
  /** What the server said instead of its settings, if it is there and did not give them. */
  readonly complaint?: string;
  readonly #values = new Map<string, string[]>();

  /** Takes the output of `sshd -T`. */
  constructor(output: string, complaint?: string) {
    this.complaint = complaint;
    for (const [, key = "", value = ""] of output.matchAll(/^(\w+) (.*)$/gm)) {
      this.#values.getOrInsert(key.toLowerCase(), []).push(value);
    }
  }

  /** A setting by its name in lower case. One that is given several times is joined by blanks. */
  get(key: string): string {
    const value = this.#values.get(key)?.join(" ") ?? DEFAULTS[key] ?? "";
    return value === "none" ? "" : value;
  }

  words(key: string): string[] {
    return this.get(key).split(/[ ,]/).filter(Boolean);
  }
}

/** The settings that hold for one user, `Match` blocks included, or else the general ones. */
export async function sshdSettings(
  { query }: System,
  name?: string,
): Promise<SshdSettings> {
  try {
    let answer = await query("askSshd", { name });
    // Debian makes this folder only while the service runs.
    if (answer.stderr.includes("Missing privilege separation directory")) {
      answer = await query("askStoppedSshd", { name });
    }
    const { exitCode, stdout, stderr } = answer;
    return exitCode === 0 || exitCode === NOT_INSTALLED
      ? new SshdSettings(stdout)
      : new SshdSettings("", stderr.trim().split(/\r?\n/)[0]);
  } catch (error) {
    if (Problem.from(error).lacks) return new SshdSettings("");
    throw error;
  }
}

export interface KeyPlace {
  /** It may hold wildcards. */
  readonly path: string;
  /** Whether the same file serves other accounts too. */
  readonly isShared: boolean;
}

/** Where sshd looks for a user's keys, in its order. */
export function keyPlacesOf(
  settings: SshdSettings,
  { name, uid, home }: Pick<PasswdEntry, "name" | "uid" | "home">,
): KeyPlace[] {
  const tokens: Record<string, string> = { h: home, u: name, U: `${uid}` };
  const patterns = settings.get("authorizedkeysfile").split(" ");
  const places = patterns.filter((word) => word && word !== "none").map(
    (pattern) => {
      const path = pattern.replace(/%(.)/g, (_, key) => tokens[key] ?? key);
      const isOwn = /%[huU]/.test(pattern.replaceAll("%%", ""));
      return path.startsWith("/")
        ? { path: tidyPath(path), isShared: !isOwn }
        : { path: tidyPath(`${home}/${path}`), isShared: false };
    },
  );
  return [...new Map(places.map((place) => [place.path, place])).values()];
}

/** Whether one of sshd's patterns, in which `*` and `?` are wildcards, fits a name. */
function fits(pattern: string, name: string): boolean {
  const source = pattern.replace(
    /./gsu,
    (sign) => ({ "*": ".*", "?": "." }[sign] ?? RegExp.escape(sign)),
  );
  return new RegExp(`^${source}$`, "su").test(name);
}

/** The setting that keeps a user from signing in with a key from anywhere, if one does. */
export function settingAgainst(
  settings: SshdSettings,
  { name, uid, groups }: { name: string; uid: number; groups: string[] },
): string | undefined {
  const lists = (key: string, names: string[]): boolean =>
    settings.words(key).some((pattern) =>
      names.some((name) => fits(pattern, name))
    );
  // An entry such as `ann@10.*` allows her from some hosts, and denies her only from those.
  const allowsUser = settings.words("allowusers").some((pattern) =>
    fits(pattern.replace(/@[^@]*$/, ""), name)
  );
  const obstacles = {
    PubkeyAuthentication: settings.get("pubkeyauthentication") === "no",
    PermitRootLogin: uid === 0 && settings.get("permitrootlogin") === "no",
    DenyUsers: lists("denyusers", [name]),
    AllowUsers: !!settings.get("allowusers") && !allowsUser,
    DenyGroups: lists("denygroups", groups),
    AllowGroups: !!settings.get("allowgroups") && !lists("allowgroups", groups),
  };
  return Object.entries(obstacles).find(([, holds]) => holds)?.[0];
}
