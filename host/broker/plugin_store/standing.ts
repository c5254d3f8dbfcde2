import { basename } from "node:path";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { PluginCopy } from "./discover.ts";
import { shortNameOf } from "../../shared/basics/names.ts";

/** How one plugin, or one thing that was meant to be part of one, stands. */
export interface Standing {
  readonly name: string;
  readonly state: "pending" | "approved" | "broken";
  readonly origin: "bundled" | "dev" | "registry";
  readonly source: string;
  readonly reason?: string;
  /** The copy that runs. */
  readonly approved?: PluginCopy;
  /** What is in its folder, if that awaits approval. */
  readonly offered?: PluginCopy;
}

export function runningIn(standings: readonly Standing[]): PluginCopy[] {
  return standings.flatMap(({ approved }) => approved ?? []);
}

/** By name or, where only one has it, by folder or short name. */
export function standingNamed(
  standings: readonly Standing[],
  wanted: string,
): Standing {
  const exact = standings.find(({ name }) => name === wanted);
  const loose = standings.filter(({ name, source }) =>
    shortNameOf(name) === wanted || basename(source) === wanted
  );
  const found = exact ?? (loose.length === 1 ? loose[0] : undefined);
  if (!found) {
    throw new Problem(
      "notFound",
      `There is no one plugin named ${wanted}; see tickbird plugin list`,
    );
  }
  return found;
}

/** What awaits approval under a name. With a `hash`, only that very content. */
export function offerOf(
  { name, offered, state, reason }: Standing,
  hash?: string,
): PluginCopy {
  if (!offered) {
    throw new Problem(
      "conflict",
      state === "broken"
        ? `${name} cannot be approved: ${reason}`
        : `Nothing of ${name} awaits approval`,
    );
  }
  if (hash !== undefined && hash !== offered.hash) {
    throw new Problem(
      "conflict",
      `${name} has changed since it was shown; look at it again`,
    );
  }
  return offered;
}
