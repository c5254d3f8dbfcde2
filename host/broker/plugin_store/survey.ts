import { basename } from "node:path";
import { Problem } from "../../../plugins/sdk/problem.ts";
import {
  clashOf,
  type PluginCopy,
  pluginFoldersIn,
  readPlugin,
} from "./discover.ts";
import { namesOf } from "../../shared/basics/names.ts";
import { runningIn, type Standing } from "./standing.ts";
import { registryEntries } from "./task_folders.ts";

export interface Sources {
  /** By folder: plugins that need no approval. */
  readonly trusted: ReadonlyMap<
    string,
    { origin: "bundled" | "dev"; copy: PluginCopy | Problem }
  >;
  readonly approved: ReadonlyMap<string, PluginCopy | Problem>;
  readonly registries: readonly string[];
}

export function readTrusted(
  folders: readonly string[],
  origin: "bundled" | "dev",
): Sources["trusted"] {
  return new Map(
    folders.map((source) => [source, { origin, copy: readPlugin(source) }]),
  );
}

type Place = Pick<Standing, "origin" | "source">;

/** The standings so far, by name. Whoever came first keeps a name. */
class Roll {
  readonly #byName = new Map<string, Standing>();
  /** The names of the plugins whose folder has been met. */
  readonly #present = new Set<string>();

  get standings(): Standing[] {
    return [...this.#byName.values()];
  }

  /** Those that run, and then those that await approval. */
  get copies(): PluginCopy[] {
    const { standings } = this;
    return [
      ...runningIn(standings),
      ...standings.flatMap(({ offered }) => offered ?? []),
    ];
  }

  approvedAt(source: string): Standing | undefined {
    return this.standings.find((standing) =>
      standing.source === source && standing.approved
    );
  }

  /** It is listed under the first of its names that is free. */
  addBroken(wanted: string, facts: Place & { reason: string }): void {
    const { source } = facts;
    const name =
      [wanted, basename(source), source].find((name) =>
        !this.#byName.has(name)
      ) ?? `${source}/`;
    this.#put({ ...facts, name, state: "broken" });
  }

  /** Adds a plugin that may run. `label` names one that has no readable manifest. */
  addApproved(
    copy: PluginCopy | Problem,
    { label, ...place }: Place & { label: string },
  ): void {
    if (copy instanceof Problem) {
      return this.addBroken(label, { ...place, reason: copy.message });
    }
    const { name } = copy.manifest;
    const clash = clashOf(copy, runningIn(this.standings));
    if (clash) this.addBroken(name, { ...place, reason: clash.message });
    else this.#put({ ...place, name, state: "approved", approved: copy });
  }

  /** Adds a folder of a registry: a new plugin, an approved one, or its update. */
  addFolder(source: string): void {
    const copy = readPlugin(source);
    const place = { origin: "registry", source } as const;
    if (copy instanceof Problem) {
      const earlier = this.approvedAt(source);
      if (earlier) this.#refuseUpdate(earlier, copy);
      else this.addBroken(basename(source), { ...place, reason: copy.message });
      return;
    }
    const { name } = copy.manifest;
    const earlier = this.#byName.get(name);
    const approved = earlier?.origin === "registry" && !this.#present.has(name)
      ? earlier.approved
      : undefined;
    this.#present.add(name);
    const clash = clashOf(
      copy,
      this.copies.filter((other) => other !== approved),
    );
    if (!earlier || !approved) {
      if (clash) this.addBroken(name, { ...place, reason: clash.message });
      else this.#put({ ...place, name, state: "pending", offered: copy });
    } else if (clash) this.#refuseUpdate(earlier, clash);
    else if (approved.hash !== copy.hash) {
      const reason =
        "An update awaits approval; the approved version runs meanwhile";
      this.#put({ ...earlier, source, offered: copy, reason });
    }
  }

  /** Once every folder has been added. */
  noteMissingFolders(): void {
    const reason =
      "Its folder is gone; the approved copy runs until it is revoked";
    for (const standing of this.standings) {
      const { name, origin, approved } = standing;
      if (origin === "registry" && approved && !this.#present.has(name)) {
        this.#put({ ...standing, reason });
      }
    }
  }

  #refuseUpdate(standing: Standing, { message }: Problem): void {
    this.#present.add(standing.name);
    this.#put({ ...standing, reason: `Its update is broken: ${message}` });
  }

  #put(standing: Standing): void {
    this.#byName.set(standing.name, standing);
  }
}

/** Sets what is in the registries against what is approved. */
export function survey({ trusted, approved, registries }: Sources): Standing[] {
  const roll = new Roll();
  for (const [source, { origin, copy }] of trusted) {
    roll.addApproved(copy, { label: basename(source), origin, source });
  }
  for (const [label, copy] of approved) {
    const source = copy instanceof Problem ? label : copy.source;
    roll.addApproved(copy, { label, origin: "registry", source });
  }

  // If two folders hold plugins of one name, the folder that was approved keeps the name.
  const rank = (source: string): number => roll.approvedAt(source) ? 0 : 1;
  const dropped = registries.flatMap(pluginFoldersIn).filter((source) =>
    !trusted.has(source)
  ).sort((a, b) => rank(a) - rank(b));
  for (const source of dropped) roll.addFolder(source);
  roll.noteMissingFolders();

  const tasks = new Set(
    roll.copies.flatMap((copy) => namesOf(copy, "task")),
  );
  const entries = registryEntries(registries, runningIn(roll.standings));
  for (const { entry, task, file } of entries) {
    if (tasks.has(task)) continue;
    const reason = `${file}: there is no Task ${task}`;
    roll.addBroken(entry, { origin: "registry", source: file, reason });
  }
  return roll.standings;
}
