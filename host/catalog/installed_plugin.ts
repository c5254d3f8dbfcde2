import type { Manifest } from "../../plugins/sdk/manifest.ts";
import type { PluginFiles } from "../wire/broker_calls.ts";
import { LiveCategory } from "./live_category.ts";
import type { SandboxLink } from "./sandbox_link.ts";

/** A plugin as the front knows it. All of this comes from files, so listing it starts nothing. */
export class InstalledPlugin {
  readonly name: string;
  readonly manifest: Manifest;
  readonly sandbox: SandboxLink;
  readonly categories: readonly LiveCategory[];
  readonly #paths: readonly string[];

  constructor(
    { manifest, files }: PluginFiles,
    link: (plugin: InstalledPlugin) => SandboxLink,
  ) {
    this.name = manifest.name;
    this.manifest = manifest;
    this.#paths = Object.keys(files);
    this.sandbox = link(this);
    this.categories = Object.entries(manifest.categories).map((e) =>
      new LiveCategory(this, e)
    );
  }

  /** The qualified names of the things that have a resource file in one folder. */
  namesIn(folder: "task" | "metatask" | "tree"): string[] {
    const file = new RegExp(`^${folder}/(?!PackageP)(\\w+)P\\.properties$`);
    return this.#paths.flatMap((path) => file.exec(path)?.[1] ?? [])
      .map((name) => `${this.name}.${folder}.${name}`);
  }

  owns(qualifiedName: string): boolean {
    return qualifiedName.startsWith(`${this.name}.`);
  }
}
