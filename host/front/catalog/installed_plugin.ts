import type { Manifest } from "../../../plugins/sdk/manifest.ts";
import { namesIn } from "../../shared/basics/names.ts";
import type { PluginFiles } from "../../shared/messages/broker_calls.ts";
import type { SandboxLink } from "./sandbox_link.ts";

/** A plugin as the front knows it. All of this comes from files, so listing it starts nothing. */
export class InstalledPlugin {
  readonly name: string;
  readonly manifest: Manifest;
  readonly isThirdParty: boolean;
  readonly sandbox: SandboxLink;
  readonly #paths: readonly string[];

  constructor(
    { manifest, files, isThirdParty }: PluginFiles,
    link: (plugin: InstalledPlugin) => SandboxLink,
  ) {
    this.name = manifest.name;
    this.manifest = manifest;
    this.isThirdParty = isThirdParty;
    this.#paths = Object.keys(files);
    this.sandbox = link(this);
  }

  /** The qualified names of the things that have a resource file in one folder. */
  namesIn(folder: "task" | "metatask" | "tree"): string[] {
    return namesIn(this.name, { folder, paths: this.#paths });
  }

  owns(qualifiedName: string): boolean {
    return qualifiedName.startsWith(`${this.name}.`);
  }
}
