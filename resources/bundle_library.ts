import { Bundle } from "./bundle.ts";
import { localeOfFile, localeSuffixes } from "./locale_suffix.ts";

interface Mount {
  readonly files: ReadonlyMap<string, Uint8Array>;
  readonly label: string;
  /** Keyed by the files merged, so that made-up locales cannot grow it. */
  readonly parsed: Map<string, Bundle>;
}

/** The files of every package, found by qualified name as on a Java class path. */
export class BundleLibrary {
  readonly #mounts = new Map<string, Mount>();

  /**
   * Provides `files`, keyed by relative path, as the package `packageName`, in place of any
   * earlier mount of that name. `label` is the folder shown before file names in errors.
   */
  mount(
    packageName: string,
    files: ReadonlyMap<string, Uint8Array>,
    label: string = "",
  ): void {
    this.#mounts.set(packageName.replaceAll(".", "/"), {
      files: new Map(files),
      label: label === "" || label.endsWith("/") ? label : `${label}/`,
      parsed: new Map(),
    });
  }

  unmount(packageName: string): void {
    this.#mounts.delete(packageName.replaceAll(".", "/"));
  }

  /** The bundle such as `pkg.category.FooP`, with the translations for `locale` merged over it. */
  bundle(name: string, locale: string): Bundle | undefined {
    const found = this.#locate(name.replaceAll(".", "/"));
    if (!found) return undefined;
    const { files, label, parsed } = found.mount;
    let bundle: Bundle | undefined;
    let merged = name;
    for (const suffix of localeSuffixes(locale)) {
      const path = `${found.path}${suffix}.properties`;
      const bytes = files.get(path);
      if (!bytes) continue;
      merged += `\n${suffix}`;
      bundle = parsed.get(merged) ??
        Bundle.parse(name, bytes, label + path, bundle);
      parsed.set(merged, bundle);
    }
    return bundle;
  }

  /** Whether the bundle has a base file, and so exists in every locale. */
  has(name: string): boolean {
    return this.file(`${name.replaceAll(".", "/")}.properties`) !== undefined;
  }

  /** The file at a path such as `/pkg/sub/images/x.gif`. */
  file(path: string): Uint8Array | undefined {
    const found = this.#locate(path.replace(/^\//, ""));
    return found?.mount.files.get(found.path);
  }

  /** The sorted BCP 47 tags for which any bundle has a translation. */
  locales(): string[] {
    const paths = [...this.#mounts.values()].flatMap((
      { files },
    ) => [...files.keys()]);
    return [...new Set(paths.flatMap((path) => localeOfFile(path) ?? []))]
      .sort();
  }

  // Only the longest prefix is consulted, so that a package cannot supply another's files.
  #locate(path: string): { mount: Mount; path: string } | undefined {
    for (
      let end = path.lastIndexOf("/");
      end > 0;
      end = path.lastIndexOf("/", end - 1)
    ) {
      const mount = this.#mounts.get(path.slice(0, end));
      if (mount) return { mount, path: path.slice(end + 1) };
    }
    return undefined;
  }
}
