// Finds every crontab, and what cron makes of each as a file.
import { Problem, type System } from "@tickbird/sdk";
import { askIfPossible, readIfThere } from "../machine.ts";
import { CRON_D, type Place, placeAt, SPOOL, SYSTEM_CRONTAB } from "./place.ts";

export const CRON_D_NAME = /^[\w-]+$/;
const GROUP_OR_OTHERS_WRITE = 0o022;

export interface CronFile {
  readonly place: Place;
  readonly text: string;
  /** Why cron does not read it, as the end of a resource key. */
  readonly passedOver?: string;
}

function namesIn({ files }: System, folder: string): Promise<string[]> {
  return files.list(folder).catch((error) => {
    // A server that is not root cannot look into the spool.
    if (["notFound", "forbidden"].includes(Problem.from(error).code)) return [];
    throw error;
  });
}

function faultOfStatus(
  [uid, mode = "", links]: readonly string[],
): string | undefined {
  if (uid !== "0") return "owner";
  if (parseInt(mode, 8) & GROUP_OR_OTHERS_WRITE) return "writable";
  return links === "1" ? undefined : "hardLinks";
}

/** By path: the type, the owner, the mode and the number of links. A tree under `--root` has none. */
async function statuses(system: System): Promise<Map<string, string[]>> {
  const found = await askIfPossible(system, "cronFiles") ?? "";
  return new Map(
    found.split("\0").map((entry) => {
      const words = entry.split(" ");
      return [words.slice(4).join(" "), words.slice(0, 4)];
    }),
  );
}

async function readPlain(
  system: System,
  place: Place,
): Promise<CronFile | undefined> {
  try {
    const text = await readIfThere(system, place.path);
    return text === undefined ? undefined : { place, text };
  } catch {
    return { place, text: "", passedOver: "unreadable" };
  }
}

async function readSystemFile(
  system: System,
  path: string,
  [type, ...status]: readonly string[] = [],
): Promise<CronFile | undefined> {
  const place = placeAt(path);
  const passed = (passedOver?: string): CronFile => ({
    place,
    text: "",
    passedOver,
  });
  if (!CRON_D_NAME.test(path.slice(path.lastIndexOf("/") + 1))) {
    return passed("name");
  }
  if (type === "l") {
    if (status[0] !== "0") return passed("owner");
    const { exitCode, stdout } = await system.query("linkedCronFile", { path });
    if (exitCode !== 0) return passed("notFile");
    const end = stdout.indexOf("\n");
    const fault = faultOfStatus(stdout.slice(0, end).split(" "));
    return fault ? passed(fault) : { place, text: stdout.slice(end + 1) };
  }
  const fault = type && (type === "f" ? faultOfStatus(status) : "notFile");
  return fault ? passed(fault) : readPlain(system, place);
}

/** One file of the system's, as cron sees it. */
export async function systemFileAt(
  system: System,
  path: string,
): Promise<CronFile | undefined> {
  return readSystemFile(system, path, (await statuses(system)).get(path));
}

export async function cronFiles(system: System): Promise<CronFile[]> {
  const [users, names, status] = await Promise.all([
    namesIn(system, SPOOL),
    namesIn(system, CRON_D),
    statuses(system),
  ]);
  const files: (CronFile | undefined)[] = [];
  // `crontab` writes a file named tmp.XXXXXX first, and then renames it.
  for (const user of users.filter((name) => !/^(\.|tmp\.\w{6}$)/.test(name))) {
    files.push(await readPlain(system, placeAt(SPOOL + user)));
  }
  const paths = names.filter((name) => name !== ".placeholder").map((name) =>
    CRON_D + name
  );
  for (const path of [SYSTEM_CRONTAB, ...paths]) {
    files.push(await readSystemFile(system, path, status.get(path)));
  }
  return files.filter((file) => file !== undefined);
}

/** The file that keeps a user from having a crontab, if one does. */
export async function barredBy(
  system: System,
  user: string,
): Promise<string | undefined> {
  if (user === "root") return undefined;
  const lists = async (path: string): Promise<boolean | undefined> =>
    (await readIfThere(system, path))?.split("\n").includes(user);
  const isAllowed = await lists("/etc/cron.allow");
  if (isAllowed !== undefined) return isAllowed ? undefined : "/etc/cron.allow";
  return await lists("/etc/cron.deny") ? "/etc/cron.deny" : undefined;
}
