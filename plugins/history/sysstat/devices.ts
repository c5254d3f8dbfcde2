// Which devices to add up. Volumes, arrays, bridges and tunnels repeat the traffic of the hardware.

const STACKED_DISK = /^(loop|ram|zram|dm-|md|bcache|drbd|zd)\d|^md_/;
const STACKED_DRIVER =
  /^(loop|ramdisk|zram|device-mapper|mdp?|bcache|drbd|zvol)$/;
/** A VLAN's name has a dot, and an alias's a colon. */
const HARDWARE_NAME = /^(eth|en|em|wl|ww|ib|p\d+p)[^.:]*$/;

/** What the machine says of itself today. The records may name devices that have gone since. */
export interface Machine {
  readonly booted?: number;
  /** By major number. */
  readonly drivers: ReadonlyMap<string, string>;
  /** Whether each interface is hardware. */
  readonly interfaces: ReadonlyMap<string, boolean>;
}

export function parseMachine(text = ""): Machine {
  const seconds = /^btime (\d+)/m.exec(text)?.[1];
  return {
    booted: seconds ? Number(seconds) * 1000 : undefined,
    drivers: new Map(
      text.matchAll(/^block (\d+) (.+)/gm)
        .map(([, major = "", driver = ""]) => [major, driver]),
    ),
    interfaces: new Map(
      text.matchAll(/^(hardware|virtual) (.+)/gm)
        .map(([, kind, name = ""]) => [name, kind === "hardware"]),
    ),
  };
}

/** Whole disks. sadf calls one that has gone `dev<major>-<minor>`. */
export function countedDisks(
  names: readonly string[],
  { drivers }: Machine,
): string[] {
  return names.filter((name) => {
    const [, major] = /^dev(\d+)-\d+$/.exec(name) ?? [];
    if (major) return !STACKED_DRIVER.test(drivers.get(major) ?? "");
    // A partition is its disk's name and a number, with `p` between two digits.
    const disk = /^(.*\d(?=p\d+$)|.*\D(?=\d+$))/.exec(name)?.[1] ?? "";
    return !STACKED_DISK.test(name) && !names.includes(disk);
  });
}

/** The hardware. A container has none, and there the interfaces that stand in for it count. */
export function countedInterfaces(
  names: readonly string[],
  { interfaces }: Machine,
): string[] {
  const outward = names.filter((name) => name !== "lo");
  return [
    outward.filter((name) => interfaces.get(name) ?? HARDWARE_NAME.test(name)),
    outward.filter((name) => HARDWARE_NAME.test(name)),
  ].find((found) => found.length > 0) ?? outward;
}
