// The npm libraries that an installed copy loads, laid out as Deno's cache has them.
import { dirname, join } from "node:path";
import { bundledPluginFolders, inProduct } from "../host/cli/places/paths.ts";
import { entriesOf } from "../host/broker/files/read_folder.ts";
import { output } from "./output.ts";

/** What runs from its source. Everything else is in the bundles. */
const UNBUNDLED = [
  "main.ts",
  "host/cli/launch/make_certificate.ts",
  "host/cli/authoring/test_kit.ts",
];
const BUNDLED = [
  "host/front/main.ts",
  "host/sandbox/main.ts",
  "host/sandbox/passkeys/main.ts",
  "ui/main.tsx",
  "ui/timeline/uplot.ts",
  ...bundledPluginFolders().map((folder) => join(folder, "mod.ts")),
];
/** The command sets the same, since the cache has a folder for each registry. */
const REGISTRY = "registry.npmjs.org";

interface Library {
  readonly name: string;
  readonly version: string;
  readonly dependencies: readonly string[];
  readonly localPath: string;
}

interface Graph {
  readonly modules: readonly { specifier: string; npmPackage?: string }[];
  readonly npmPackages: Readonly<Record<string, Library>>;
}

/** Each library that the entries reach, with its one file if they take nothing but that picture. */
async function librariesOf(
  entries: readonly string[],
): Promise<(Library & { onlyFile?: string })[]> {
  const found = new Map<string, Library & { onlyFile?: string }>();
  for (const entry of entries) {
    const { modules, npmPackages }: Graph = JSON.parse(
      await output([Deno.execPath(), "info", "--json", entry]),
    );
    const add = (id: string, onlyFile?: string): void => {
      const library = npmPackages[id];
      if (!library || (found.has(id) && !found.get(id)?.onlyFile)) return;
      found.set(id, { ...library, onlyFile });
      for (const dependency of library.dependencies) add(dependency);
    };
    for (const { specifier, npmPackage = "" } of modules) {
      add(npmPackage, /@[\d.]+\/(.*\.svg)$/.exec(specifier)?.[1]);
    }
  }
  return [...found.values()];
}

/** Copies the libraries to `npm/`, and cuts the product's configuration and lock down to them. */
export async function addLibraries(product: string): Promise<void> {
  const libraries = await librariesOf(UNBUNDLED);
  for (const { name, version, localPath, onlyFile } of libraries) {
    const folder = join(product, "npm", REGISTRY, name, version);
    Deno.mkdirSync(folder, { recursive: true });
    const files = onlyFile ? [onlyFile, "package.json"] : ["."];
    await output(["cp", "-r", ...files, folder], { cwd: localPath });
    // A plugin's folder has no lock, so there Deno asks the registry's index, even for one version.
    const facts = JSON.parse(
      Deno.readTextFileSync(join(folder, "package.json")),
    );
    Deno.writeTextFileSync(
      join(dirname(folder), "registry.json"),
      JSON.stringify({
        name,
        "dist-tags": { latest: version },
        "_deno.packumentFormat": "full",
        versions: { [version]: { version, dependencies: facts.dependencies } },
      }),
    );
  }
  const path = join(product, "deno.json");
  const { imports, nodeModulesDir, compilerOptions } = JSON.parse(
    Deno.readTextFileSync(path),
  );
  const kept = Object.entries(imports).filter(([name]) =>
    name === "@tickbird/sdk" ||
    libraries.some((library) => library.name === name)
  );
  Deno.writeTextFileSync(
    path,
    JSON.stringify(
      {
        imports: Object.fromEntries(kept),
        nodeModulesDir,
        compilerOptions: { strict: compilerOptions.strict },
      },
      null,
      2,
    ),
  );
  // Deno brings the lock into line now, as it could not once the files are root's.
  await output([Deno.execPath(), "install", "--quiet", "--lockfile-only"], {
    cwd: product,
  });
}

/** Tickbird's licence, and those of the libraries that the package holds in any form. */
export async function notices(): Promise<string> {
  const libraries = await librariesOf([...UNBUNDLED, ...BUNDLED]);
  return [
    Deno.readTextFileSync(inProduct("LICENSE")),
    `== Deno ${Deno.version.deno}\n\nCopyright the Deno authors, under the MIT licence.\n`,
    ...libraries.map(({ name, version, localPath }) => {
      const file = entriesOf(localPath).find((entry) =>
        /^licen[cs]e/i.test(entry.name)
      );
      const text = file
        ? Deno.readTextFileSync(join(localPath, file.name))
        : JSON.parse(Deno.readTextFileSync(join(localPath, "package.json")))
          .license;
      return `== ${name} ${version}\n\n${text}\n`;
    }),
  ].join("\n");
}
