import type { System } from "@tickbird/sdk";
import {
  LoadedUnits,
  type Properties,
  timeOf,
  Timers,
  UnitFiles,
} from "./output.ts";
import type { Signal } from "./signal.ts";
import { type Stamps, stampsOf } from "./stamps.ts";
import { list, show } from "./systemctl.ts";
import { isTemplate, isUnitName, typeOf } from "./unit_name.ts";

/** Whatever no cheap look reveals is found by reading everything this often. */
const ALL_AGAIN_MS = 60_000;
/** The same while signals are followed, and systemd has not read its files again. */
const ALL_AGAIN_FOLLOWED_MS = 900_000;

interface Known {
  /** What the cheap looks said when the properties were read. */
  readonly sign: string;
  readonly properties: Properties;
}

/** A name that some unit merely mentions is not a unit. */
function isMention({ LoadState, ActiveState }: Properties): boolean {
  return LoadState === "not-found" && ActiveState === "inactive";
}

/** A machine has many devices, so no more is kept of one than a listing tells. */
function asListed(
  { Id, Description, LoadState, ActiveState, SubState }: Properties,
): Properties {
  return { Id, Description, LoadState, ActiveState, SubState };
}

/**
 * Every unit's properties. Asking for them all keeps systemd busy for about a second, so they are
 * asked for only where a signal or a cheap look shows a change.
 */
export class Survey {
  /** Whether `hear` is being given every signal. */
  isFollowed = false;
  #known = new Map<string, Known>();
  /** The devices and templates, which systemd is not asked more about. */
  #listed = new Map<string, Properties>();
  /** The latest signal about each unit, since the last read. */
  #named = new Map<string, "changed" | "unloaded">();
  #isReloading = false;
  #hasReloaded = false;
  #mustList = true;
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

  hear(signal: Signal): void {
    if ("unit" in signal) {
      if (!this.#isReloading) this.#named.set(signal.unit, signal.kind);
      return;
    }
    if (signal.kind !== "reloading") this.#mustList = true;
    if (signal.kind === "files") return;
    this.#isReloading = signal.kind === "reloading";
    this.#hasReloaded = true;
  }

  /** With `isChange`, it reads only what signals have named, unless one was about unit files. */
  async read(
    system: System,
    { isChange }: { isChange: boolean },
  ): Promise<Properties[]> {
    const named = this.#named;
    this.#named = new Map();
    // If the end of a reload was missed, signals must not be passed over for ever.
    if (!isChange) this.#isReloading = false;
    for (const [name, kind] of named) {
      if (kind === "changed") this.#doubted.add(name);
    }
    if (isChange && !this.#mustList) {
      for (const [name, kind] of named) {
        if (kind === "unloaded") this.#unloaded(name);
      }
      await this.#readDoubted(system);
    } else await this.#readListed(system);
    // Before systemd 246 an alias is listed like any file, and gives its unit a second time.
    const shown = [...this.#known].flatMap(([name, { properties }]) =>
      properties.Id === name
        ? [{ ...properties, ...this.#timers.get(name) }]
        : []
    );
    return [...shown, ...this.#listed.values()];
  }

  /** Asking about an unloaded unit makes systemd load and unload it, so asking each time would never end. */
  #unloaded(name: string): void {
    if (!this.#files.has(name)) {
      this.#known.delete(name);
      this.#listed.delete(name);
    } else if (this.#known.get(name)?.properties.ActiveState !== "inactive") {
      this.#doubted.add(name);
    }
  }

  async #readDoubted(system: System): Promise<void> {
    const names = [...this.#doubted].filter((name) =>
      isUnitName(name) && !isTemplate(name)
    );
    this.#doubted.clear();
    const shown = await show(system, names);
    names.forEach((name, index) => {
      const properties = shown[index] ?? {};
      if (isMention(properties)) this.#known.delete(name);
      else if (typeOf(name) === "device") {
        this.#listed.set(name, asListed(properties));
      } else this.#known.set(name, { sign: "", properties });
    });
    if (names.some((name) => typeOf(name) === "timer")) {
      await this.#readTimers(system);
    }
  }

  async #readListed(system: System): Promise<void> {
    this.#mustList = false;
    // Stamps come first, so that a change while the rest is read shows in the next ones.
    const stamps = await stampsOf(system);
    const loaded = await list(system, "listUnits", LoadedUnits);
    const allAgainMs = this.isFollowed && !this.#hasReloaded
      ? ALL_AGAIN_FOLLOWED_MS
      : ALL_AGAIN_MS;
    if (performance.now() - this.#allReadAt > allAgainMs) {
      this.#hasReloaded = false;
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
    const listed = new Map<string, Properties>();
    for (const { unit, load, active, sub, description } of loaded) {
      const properties = {
        Id: unit,
        Description: description,
        LoadState: load,
        ActiveState: active,
        SubState: sub,
      };
      if (isMention(properties)) continue;
      if (typeOf(unit) === "device") listed.set(unit, properties);
      else signs.set(unit, signOf(unit, load, active, sub, description));
    }
    for (const [name, state] of this.#files) {
      if (!isTemplate(name)) continue;
      signs.delete(name);
      listed.set(name, { Id: name, UnitFileState: state });
    }

    const changed = await this.#catchUp(system, signs);
    if (changed || stamps.starts !== this.#stamps?.starts) {
      await this.#readTimers(system);
    }
    this.#stamps = stamps;
    this.#listed = listed;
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
        // A transient unit's file goes when the unit does, and no stamp shows that.
        .filter(({ state }) => state !== "alias" && state !== "transient")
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
