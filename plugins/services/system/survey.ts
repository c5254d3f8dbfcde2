import type { System } from "@tickbird/sdk";
import {
  LoadedUnits,
  type Properties,
  timeOf,
  Timers,
  UnitFiles,
} from "./output.ts";
import { list, show } from "./systemctl.ts";
import { isTemplate, isUnitName, typeOf } from "./unit_name.ts";

/** Whatever no cheap look reveals is found by reading everything this often. */
const ALL_AGAIN_MS = 60_000;
/** systemd keeps a link here for each running unit, and makes it anew at each start. */
const INVOCATIONS = "/run/systemd/units";
/** Made anew each time that systemd reads its unit files. */
const GENERATED = "/run/systemd/generator";

interface Known {
  /** What the cheap looks said when the properties were read. */
  readonly sign: string;
  readonly properties: Properties;
}

interface Stamps {
  /** Differs once any unit file was added, removed, edited or enabled. */
  readonly files: string;
  /** Differs once any unit has started or stopped. */
  readonly starts?: string;
  /** Differs once systemd has read its unit files again. */
  readonly reloads?: string;
  /** By unit: differs once it has started, or its file or one of its folders has changed. */
  readonly units: ReadonlyMap<string, string>;
}

async function stampsOf(system: System): Promise<Stamps> {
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

/**
 * Every unit's properties. Asking for them all keeps systemd busy for about a second, so they are
 * asked for only where a cheap look shows a change.
 */
export class Survey {
  #known = new Map<string, Known>();
  #files: ReadonlyMap<string, string> = new Map();
  #timers: ReadonlyMap<string, Properties> = new Map();
  readonly #doubted = new Set<string>();
  #stamps?: Stamps;
  #allReadAt = -Infinity;

  /** Makes the next `read` ask for these units or, given none, for everything. */
  forget(names: readonly string[]): void {
    if (names.length === 0) this.#allReadAt = -Infinity;
    for (const name of names) this.#doubted.add(name);
  }

  async read(system: System): Promise<Properties[]> {
    // Stamps come first, so that a change while the rest is read shows in the next ones.
    const stamps = await stampsOf(system);
    const loaded = await list(system, "listUnits", LoadedUnits);
    if (performance.now() - this.#allReadAt > ALL_AGAIN_MS) {
      this.#allReadAt = performance.now();
      this.#stamps = undefined;
      this.#known.clear();
    }
    if (stamps.files !== this.#stamps?.files) await this.#readFiles(system);
    if (stamps.reloads !== this.#stamps?.reloads) {
      for (const [name, { properties }] of this.#known) {
        if (properties.NeedDaemonReload === "yes") this.#doubted.add(name);
      }
    }

    const signOf = (name: string, ...state: string[]): string =>
      [this.#files.get(name), stamps.units.get(name), ...state].join();
    const signs = new Map(
      this.#files.keys().map((name) => [name, signOf(name)]),
    );
    const listed: Properties[] = [];
    for (const { unit, load, active, sub, description } of loaded) {
      // A name that some unit merely mentions is not a unit.
      if (load === "not-found" && active === "inactive") continue;
      if (typeOf(unit) === "device") {
        listed.push({
          Id: unit,
          Description: description,
          LoadState: load,
          ActiveState: active,
          SubState: sub,
        });
      } else signs.set(unit, signOf(unit, load, active, sub, description));
    }
    for (const [name, state] of this.#files) {
      if (!isTemplate(name)) continue;
      signs.delete(name);
      listed.push({ Id: name, UnitFileState: state });
    }

    const changed = await this.#catchUp(system, signs);
    if (changed || stamps.starts !== this.#stamps?.starts) {
      await this.#readTimers(system);
    }
    this.#stamps = stamps;
    // Before systemd 246 an alias is listed like any file, and gives its unit a second time.
    const shown = [...this.#known].flatMap(([name, { properties }]) =>
      properties.Id === name
        ? [{ ...properties, ...this.#timers.get(name) }]
        : []
    );
    return [...shown, ...listed];
  }

  /** Tells whether any unit had changed. */
  async #catchUp(
    system: System,
    signs: ReadonlyMap<string, string>,
  ): Promise<boolean> {
    for (const name of this.#doubted) this.#known.delete(name);
    this.#doubted.clear();
    const stale = [...signs.keys()].filter((name) =>
      isUnitName(name) && this.#known.get(name)?.sign !== signs.get(name)
    );
    const shown = await show(system, stale);
    stale.forEach((name, index) =>
      this.#known.set(name, {
        sign: signs.get(name) ?? "",
        properties: shown[index] ?? {},
      })
    );
    this.#known = new Map([...this.#known].filter(([name]) => signs.has(name)));
    return stale.length > 0;
  }

  async #readFiles(system: System): Promise<void> {
    this.#files = new Map(
      (await list(system, "listUnitFiles", UnitFiles))
        .filter(({ state }) => state !== "alias")
        .map(({ unit_file, state }) => [unit_file, state]),
    );
  }

  async #readTimers(system: System): Promise<void> {
    // An older systemd gives these times as text for people, and the timers then go without.
    const timers = await list(system, "listTimers", Timers).catch(() => []);
    this.#timers = new Map(timers.map(({ unit, next, last }) => [
      unit,
      { NextElapse: timeOf(next), LastElapse: timeOf(last) },
    ]));
  }
}
