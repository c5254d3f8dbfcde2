import { category, Problem } from "@tickbird/sdk";

export const TIME_ZONES = "TimeZoneCategory";

/**
 * The zones and their other names. tzdata's own list also holds names whose files are in a package
 * of their own, such as Debian's tzdata-legacy, so only those with a file count.
 */
export const TimeZoneCategory = category({
  async load({ query }) {
    const { exitCode, stdout } = await query("timeZones");
    if (exitCode !== 0) {
      throw new Problem(
        "unavailable",
        "Time zones cannot be listed, since tzdata is not installed",
      );
    }
    const names = stdout.matchAll(/^(?:Z|L \S+) (\S+)/gm).map(([, name = ""]) =>
      name
    );
    const files = new Set((await query("installedZones")).stdout.split("\n"));
    return [...new Set(names).intersection(files)].map((name) => ({
      selector: name,
      attrs: { name, place: name.replaceAll("_", " ") },
    }));
  },
});
