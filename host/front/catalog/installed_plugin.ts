import type { Manifest } from "../../../plugins/sdk/manifest.ts";
import { namesOf } from "../../shared/basics/names.ts";
import type { PluginFiles } from "../../shared/messages/broker_calls.ts";
import type { SandboxLink } from "./sandbox_link.ts";

/** A plugin as the front knows it. All of this comes from files, so listing it starts nothing. */
export class InstalledPlugin {
  readonly name: string;
  readonly manifest: Manifest;
  readonly isThirdParty: boolean;
  readonly sandbox: SandboxLink;
  readonly #paths: ReadonlySet<string>;

  constructor(
    { manifest, files, isThirdParty }: PluginFiles,
    link: (plugin: InstalledPlugin) => SandboxLink,
  ) {
    this.name = manifest.name;
    this.manifest = manifest;
    this.isThirdParty = isThirdParty;
    this.#paths = new Set(Object.keys(files));
    this.sandbox = link(this);
  }

  /** Whether its columns, fields and plurals get labels made from their names. Older plugins show the names. */
  get hasDefaultLabels(): boolean {
    return !!this.manifest.tasks;
  }

  /** The qualified names of its Tasks, Tasksets or trees. */
  namesIn(folder: "task" | "metatask" | "tree"): string[] {
    return namesOf({ manifest: this.manifest, files: this.#paths }, folder);
  }

  owns(qualifiedName: string): boolean {
    return qualifiedName.startsWith(`${this.name}.`);
  }
}
