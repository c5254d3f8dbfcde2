import { basename } from "node:path";
import { Problem } from "../../plugins/sdk/problem.ts";
import {
  clashOf,
  type PluginCopy,
  pluginFoldersIn,
  readPlugin,
} from "./discover.ts";
import { namesIn, shortNameOf } from "./names.ts";
import { registryEntries } from "./task_folders.ts";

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

export function runningIn(standings: readonly Standing[]): PluginCopy[] {
  return standings.flatMap(({ approved }) => approved ?? []);
}

/** Sets what is in the registries against what is approved. Whoever came first keeps a name. */
export function survey({ trusted, approved, registries }: Sources): Standing[] {
  const standings = new Map<string, Standing>();
  const running = (): PluginCopy[] => runningIn([...standings.values()]);
  const broken = (
    wanted: string,
    facts: Pick<Standing, "origin" | "source" | "reason">,
  ): void => {
    const name =
      [wanted, basename(facts.source), facts.source].find((name) =>
        !standings.has(name)
      ) ?? `${facts.source}/`;
    standings.set(name, { ...facts, name, state: "broken" });
  };
  const admit = (
    copy: PluginCopy | Problem,
    { name, ...place }: Pick<Standing, "name" | "origin" | "source">,
  ): void => {
    if (copy instanceof Problem) {
      return broken(name, { ...place, reason: copy.message });
    }
    const clash = clashOf(copy, running());
    if (clash) {
      return broken(copy.manifest.name, { ...place, reason: clash.message });
    }
    standings.set(copy.manifest.name, {
      ...place,
      name: copy.manifest.name,
      state: "approved",
      approved: copy,
    });
  };

  for (const [source, { origin, copy }] of trusted) {
    admit(copy, { name: basename(source), origin, source });
  }
  for (const [name, copy] of approved) {
    admit(copy, {
      name,
      origin: "registry",
      source: copy instanceof Problem ? name : copy.source,
    });
  }

  const dropped = registries.flatMap(pluginFoldersIn).filter((source) =>
    !trusted.has(source)
  );
  const approvedAt = (source: string): Standing | undefined =>
    standings.values().find((standing) =>
      standing.source === source && standing.approved
    );
  const present = new Set<string>();
  // The folder that was approved comes before any namesake.
  for (
    const source of dropped.toSorted((a, b) =>
      Number(!approvedAt(a)) - Number(!approvedAt(b))
    )
  ) {
    const copy = readPlugin(source);
    const place = { origin: "registry", source } as const;
    if (copy instanceof Problem) {
      const earlier = approvedAt(source);
      if (!earlier) {
        broken(basename(source), { ...place, reason: copy.message });
      } else {standings.set(earlier.name, {
          ...earlier,
          reason: `Its update is broken: ${copy.message}`,
        });}
      present.add(earlier?.name ?? "");
      continue;
    }
    const { name } = copy.manifest;
    const earlier = standings.get(name);
    const replaces = earlier?.origin === "registry" && !present.has(name)
      ? earlier.approved
      : undefined;
    const others = [
      ...running(),
      ...standings.values().flatMap(({ offered }) => offered ? [offered] : []),
    ];
    const clash = clashOf(copy, others.filter((other) => other !== replaces));
    if (clash && replaces) {
      standings.set(name, {
        ...earlier as Standing,
        reason: `Its update is broken: ${clash.message}`,
      });
    } else if (clash) broken(name, { ...place, reason: clash.message });
    else if (!replaces) {
      standings.set(name, { ...place, name, state: "pending", offered: copy });
    } else if (replaces.hash !== copy.hash) {
      const reason =
        "An update awaits approval; the approved version runs meanwhile";
      standings.set(name, {
        ...place,
        name,
        state: "approved",
        approved: replaces,
        offered: copy,
        reason,
      });
    }
    present.add(name);
  }
  for (const standing of standings.values()) {
    if (
      standing.origin !== "registry" || !standing.approved ||
      present.has(standing.name)
    ) continue;
    standings.set(standing.name, {
      ...standing,
      reason: "Its folder is gone; the approved copy runs until it is revoked",
    });
  }

  const copies = [
    ...running(),
    ...standings.values().flatMap(({ offered }) => offered ? [offered] : []),
  ];
  const tasks = new Set(
    copies.flatMap(({ manifest, files }) =>
      namesIn(manifest.name, { folder: "task", paths: files.keys() })
    ),
  );
  for (const { entry, task, file } of registryEntries(registries, running())) {
    if (!tasks.has(task)) {
      broken(entry, {
        origin: "registry",
        source: file,
        reason: `${file}: there is no Task ${task}`,
      });
    }
  }
  return [...standings.values()];
}

/** By name or, where only one has it, by folder or short name. */
export function standingNamed(
  standings: readonly Standing[],
  wanted: string,
): Standing {
  const [exact] = standings.filter(({ name }) => name === wanted);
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
