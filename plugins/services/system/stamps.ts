// The times of the files that show, without asking systemd, whether units have changed.
import type { System } from "@tickbird/sdk";

/** systemd keeps a link here for each running unit, and makes it anew at each start. */
const INVOCATIONS = "/run/systemd/units";
/** Made anew each time that systemd reads its unit files. */
const GENERATED = "/run/systemd/generator";

export interface Stamps {
  /** Differs once any unit file was added, removed, edited or enabled. */
  readonly files: string;
  /** Differs once any unit has started or stopped. */
  readonly starts?: string;
  /** Differs once systemd has read its unit files again. */
  readonly reloads?: string;
  /** By unit: differs once it has started, or its file or one of its folders has changed. */
  readonly units: ReadonlyMap<string, string>;
}

export async function stampsOf(system: System): Promise<Stamps> {
  const { stdout } = await system.query("stamps");
  const times = new Map(
    stdout.split("\n").sort().map((line) => {
      const [time = "", path = ""] = line.split(" ");
      return [path, time];
    }),
  );
  const units = new Map<string, string>();
  for (const [path, time] of times) {
    const name = path.replace(/^.*\/(invocation:)?|\.(d|wants|requires)$/g, "");
    units.set(name, `${units.get(name) ?? ""} ${time}`);
  }
  const files = [...times].filter(([path]) => !path.startsWith(INVOCATIONS));
  return {
    units,
    files: files.join(),
    starts: times.get(INVOCATIONS),
    reloads: times.get(GENERATED),
  };
}
