import { BundleLibrary } from "./bundle_library.ts";
import { ResourceStack } from "./resource_stack.ts";

/** Files by relative path, each in base64, as they travel between processes. */
type FileSet = Readonly<Record<string, string>>;

export function decodeFiles(
  files: FileSet,
): Map<string, Uint8Array<ArrayBuffer>> {
  return new Map(
    Object.entries(files).map((
      [path, data],
    ) => [path, Uint8Array.fromBase64(data)]),
  );
}

/** The package of the default bundles. */
export const HOST_PACKAGE = "tickbird";

/** The resource files of the host and of plugins, and the stacks that are made of them. */
export class ResourceSets {
  readonly library: BundleLibrary = new BundleLibrary();
  readonly #stacks = new Map<string, ResourceStack>();

  constructor(defaults: FileSet) {
    this.library.mount(HOST_PACKAGE, decodeFiles(defaults));
  }

  mount(plugin: string, files: FileSet): void {
    this.library.mount(plugin, decodeFiles(files), plugin);
    this.#stacks.clear();
  }

  unmount(plugin: string): void {
    this.library.unmount(plugin);
    this.#stacks.clear();
  }

  /**
   * The resources of a Category, Task, tree or plugin, by qualified name: its own bundle, over its
   * packages' bundles, over the defaults. The stack is shared, so clone it before pushing.
   */
  of(name: string, locale: string): ResourceStack {
    return this.#stacks.getOrInsertComputed(`${locale} ${name}`, () => {
      const stack = new ResourceStack(this.library, locale);
      stack.pushBundle(`${HOST_PACKAGE}.SysadmUIP`);
      stack.pushPackageBundles(name);
      if (this.library.has(`${name}P`)) stack.pushBundle(`${name}P`);
      return stack;
    });
  }
}
