// What each folder may import. The lint rule and the layout's tests both read this.

export const SDK = "@tickbird/sdk";

/** The files of the SDK that hold schemas and types, and nothing that runs a plugin. */
export const SDK_SCHEMAS: readonly string[] = [
  "plugins/sdk/item.ts",
  "plugins/sdk/manifest.ts",
  "plugins/sdk/manifest_command.ts",
  "plugins/sdk/problem.ts",
];

/**
 * The sub-folders of each part of `host/`, lowest first. A file may import from its own sub-folder
 * and from those before it. The files at the top of a part come last.
 */
export const LAYERS: Readonly<Record<string, readonly string[]>> = {
  shared: ["basics", "messages", "pipes"],
  broker: [
    "os",
    "files",
    "programs",
    "database",
    "identities",
    "helpers",
    "target",
    "invocations",
    "confinement",
    "plugin_store",
    "rights",
    "factors",
    "sessions",
    "plans",
    "runs",
    "children",
  ],
  front: [
    "rich_text",
    "permissions",
    "catalog",
    "views",
    "task_manager",
    "tasks",
    "api",
    "server",
  ],
  sandbox: ["reach", "loading", "categories", "life_cycle", "passkeys"],
  cli: [
    "places",
    "console",
    "settings",
    "launch",
    "client",
    "doctor",
    "authoring",
    "backup",
    "commands",
  ],
};

interface Rule {
  /** The files and folders of the project that it may import, beside its own. */
  readonly paths: readonly string[];
  /** Those from which it may import types alone. */
  readonly types?: readonly string[];
  /** The packages that it may import. */
  readonly packages?: RegExp;
}

const ZOD = /^(zod$|node:)/;
const ANY_LIBRARY = /^(?!@tickbird\/)/;
const UNPRIVILEGED: Rule = {
  paths: ["host/shared/", "plugins/sdk/", "resources/"],
  packages: ANY_LIBRARY,
};

const RULES: Readonly<Record<string, Rule>> = {
  "main.ts": { paths: ["host/cli/"] },
  "host/broker/": { paths: ["host/shared/", ...SDK_SCHEMAS], packages: ZOD },
  "host/front/": UNPRIVILEGED,
  "host/sandbox/": UNPRIVILEGED,
  "host/cli/": {
    paths: ["host/", "plugins/sdk/", "resources/"],
    packages: ANY_LIBRARY,
  },
  "host/shared/": { paths: ["plugins/sdk/"], packages: ZOD },
  "plugins/sdk/": { paths: ["resources/"], packages: /^zod$/ },
  "ui/": {
    paths: [],
    types: ["host/shared/", "host/front/", "plugins/sdk/"],
    packages: ANY_LIBRARY,
  },
  "resources/": { paths: [] },
  // The build puts these libraries into the plugin's script, as a third party would by hand.
  "plugins/jobs/": {
    paths: [],
    packages: /^(@tickbird\/sdk|croner|cronstrue)$/,
  },
  "packaging/": { paths: ["host/", "plugins/sdk/"], packages: /^node:/ },
};

export interface Import {
  /** A path from the project's root, or a package's name. */
  readonly target: string;
  readonly isPackage: boolean;
  readonly typeOnly: boolean;
}

/** A file's place among the sub-folders of its part of `host/`, or -1 if its sub-folder is not listed. */
function layerOf(path: string): number {
  const [, part = "", folder = "", ...rest] = path.split("/");
  const layers = LAYERS[part] ?? [];
  return rest.length === 0 ? layers.length : layers.indexOf(folder);
}

/** Why a file may not have this import, if it may not. */
export function faultOfImport(
  file: string,
  { target, isPackage, typeOnly }: Import,
): string | undefined {
  if (file.startsWith("tests/") || file.endsWith("_test.ts")) return undefined;
  const own = Object.keys(RULES).find((folder) => file.startsWith(folder)) ??
    /^(plugins|examples)\/[^/]+\//.exec(file)?.[0];
  if (!own) return `${file} is in no folder of the layout`;
  const { paths, types = [], packages } = RULES[own] ??
    { paths: [], packages: new RegExp(`^${SDK}$`) };
  const inHost = own.startsWith("host/");
  if (inHost && layerOf(file) < 0) {
    return `the folder of ${file} is missing from LAYERS`;
  }
  if (target.startsWith(own)) {
    const runsUpward = inHost && layerOf(target) > layerOf(file);
    return runsUpward
      ? `${file} may not import ${target}, which is in a higher layer`
      : undefined;
  }
  const isAllowed = isPackage
    ? packages?.test(target)
    : [...paths, ...typeOnly ? types : []].some((path) =>
      target.startsWith(path)
    );
  return isAllowed ? undefined : `${own} may not import ${target}`;
}
