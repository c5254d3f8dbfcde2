import { Problem, type System, z } from "@tickbird/sdk";

export const STATUS_FILE = "/var/lib/dpkg/status";

export interface Package {
  /** As apt writes it: with an architecture only if that is a foreign one. */
  readonly name: string;
  readonly architecture: string;
  readonly version: string;
  /** `leftover` is removed, but for its configuration. `unfinished` was interrupted, or failed. */
  readonly state: "installed" | "held" | "unfinished" | "leftover";
  readonly size?: number;
  readonly section: string;
  readonly summary: string;
}

function stateOf(want: string, status: string): Package["state"] {
  if (status === "config-files") return "leftover";
  // Triggers are run by whichever use of dpkg comes next.
  if (!/^(installed|triggers-.*)$/.test(status)) return "unfinished";
  return want === "hold" ? "held" : "installed";
}

export function parsePackages(output: string): Package[] {
  const rows = output.split("\n").map((line) => line.split("\t"))
    .filter((row) => row.length >= 8 && row[4] !== "not-installed");
  const native = rows.find(([name]) => name === "dpkg")?.[1];
  return rows.map(([name = "", architecture = "", version = "", ...rest]) => {
    const [want = "", status = "", kibibytes, section = "", ...summary] = rest;
    return {
      name: architecture === native ? name.replace(/:.*/, "") : name,
      architecture,
      version,
      state: stateOf(want, status),
      size: kibibytes ? Number(kibibytes) * 1024 : undefined,
      section,
      summary: summary.join(" "),
    };
  });
}

export async function readPackages({ query }: System): Promise<Package[]> {
  const { exitCode, stdout, stderr } = await query("packages").catch(
    (error) => {
      if (Problem.from(error).lacks !== "program") throw error;
      throw new Problem(
        "unavailable",
        "Updates need apt and dpkg, which this machine does not have",
      );
    },
  );
  if (exitCode !== 0) throw new Problem("unavailable", stderr.trim());
  return parsePackages(stdout);
}

/** The packages whose unpacking was cut short. Only installing them again mends those. */
export async function halfUnpacked({ query }: System): Promise<Package[]> {
  const { stdout } = await query("packages");
  // The row of dpkg itself tells which architecture is the native one.
  const rows =
    stdout.match(/^dpkg\t.*|^.*\t(install|hold)\thalf-installed\t.*/gm) ?? [];
  return parsePackages(rows.join("\n")).filter(({ state }) =>
    state === "unfinished"
  );
}

const Locks = z.object({
  locks: z.array(z.object({
    pid: z.coerce.number(),
    command: z.string().nullable(),
    path: z.string().nullable(),
  })),
});

const LOCK =
  /^\/var\/(lib\/dpkg|lib\/apt\/lists|cache\/apt\/archives)\/lock(-frontend)?$/;

/** The process that is using apt or dpkg, if that can be found out. */
export async function lockHolder(
  { query }: System,
): Promise<{ pid: number; command: string | null } | undefined> {
  try {
    const { locks } = Locks.parse(JSON.parse((await query("locks")).stdout));
    // The longer name, `lock-frontend`, is held by the program that started dpkg.
    return locks.filter(({ path }) => LOCK.test(path ?? ""))
      .sort((a, b) => `${b.path}`.length - `${a.path}`.length)[0];
  } catch {
    // Then apt itself will say that it is locked out.
    return undefined;
  }
}
