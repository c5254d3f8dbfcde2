import { category, Problem } from "@tickbird/sdk";

export const TIME_ZONES = "TimeZoneCategory";

/** The zones and their other names, from the file that timedatectl lists them from. */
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
    return [...new Set(names)].map((name) => ({
      selector: name,
      attrs: { name, place: name.replaceAll("_", " ") },
    }));
  },
});
