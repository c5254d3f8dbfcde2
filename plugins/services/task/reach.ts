// The other units that a change reaches. They are asked for afresh: the table learns of a new
// dependency only within a minute.
import { type Item, oncePerRequest, type UserContext } from "@tickbird/sdk";
import { related, unitItem } from "../category/unit.ts";
import { show } from "../system/systemctl.ts";
import { isTemplate, isUnitName } from "../system/unit_name.ts";
import { isDown } from "./states.ts";

const knownUnits = oncePerRequest((_: UserContext) => new Map<string, Item>());

/** The units as they are now. Each is asked for once in a request. */
export async function unitsNamed(
  context: UserContext,
  names: readonly string[],
): Promise<Item[]> {
  const known = knownUnits(context);
  const real = [...new Set(names)].filter((name) =>
    isUnitName(name) && !isTemplate(name)
  );
  const unknown = real.filter((name) => !known.has(name));
  const shown = await show(context, unknown);
  unknown.forEach((name, at) => known.set(name, unitItem(shown[at] ?? {})));
  return real.flatMap((name) => known.get(name) ?? []);
}

/** These units and, nearest first, all that the Attributes lead to by way of units that pass. */
export async function follow(
  context: UserContext,
  { from, along, passes = () => true }: {
    from: readonly string[];
    along: readonly string[];
    passes?: (unit: Item) => boolean;
  },
): Promise<Item[]> {
  const found = new Map<string, Item>();
  let nearest = await unitsNamed(context, from);
  while (nearest.length > 0) {
    for (const unit of nearest) found.set(unit.selector, unit);
    const names = nearest.flatMap((unit) =>
      along.flatMap((attribute) => related(unit, attribute))
    );
    nearest = (await unitsNamed(context, names))
      .filter((unit) => !found.has(unit.selector) && passes(unit));
  }
  return [...found.values()];
}

export const namesOf = (units: readonly Item[]): string[] =>
  units.map(({ selector }) => selector);

/** The running units that systemd stops along with these, nearest first. */
export async function dependents(
  context: UserContext,
  names: readonly string[],
): Promise<string[]> {
  const stopping = await follow(context, {
    from: names,
    along: ["requiredBy", "stops"],
    passes: (unit) => !isDown(unit),
  });
  return namesOf(stopping).filter((name) => !names.includes(name));
}

/** The running units that systemd stops so that these can start. */
export async function displaced(
  context: UserContext,
  names: readonly string[],
): Promise<string[]> {
  const starting = await follow(context, {
    from: names,
    along: ["requires", "wants"],
    passes: isDown,
  });
  const conflicts = await unitsNamed(
    context,
    starting.flatMap((unit) => related(unit, "conflicts")),
  );
  const running = namesOf(conflicts.filter((unit) => !isDown(unit)));
  return [...running, ...await dependents(context, running)];
}

/** The sockets, timers and paths that can start these units, other than the units themselves. */
export async function triggersOf(
  context: UserContext,
  names: readonly string[],
): Promise<Item[]> {
  const triggers = (await unitsNamed(context, names))
    .flatMap((unit) => related(unit, "triggeredBy"));
  return unitsNamed(context, triggers.filter((name) => !names.includes(name)));
}

/**
 * The unit that this server runs in, whatever it is called. A query starts in the server's control
 * group, whose path is the slices and then the unit.
 */
export const ownUnit = oncePerRequest(
  async ({ query }: UserContext): Promise<string | undefined> => {
    const { stdout } = await query("controlGroup");
    return /^\d+:(?:name=systemd)?:.*?\/([^/\n]+\.(?:service|scope))(?:\/|$)/m
      .exec(stdout)?.[1];
  },
);
