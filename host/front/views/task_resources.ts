import type { Problem } from "../../../plugins/sdk/problem.ts";
import type { Catalog } from "../catalog/catalog.ts";
import type { Named } from "../catalog/directory.ts";
import type { InstalledPlugin } from "../catalog/installed_plugin.ts";
import type { LiveCategory } from "../catalog/live_category.ts";
import { humanize, shortNameOf } from "../../shared/basics/names.ts";
import { translate } from "./language.ts";
import { Painter } from "./painter.ts";
import { taskPath } from "./paths.ts";
import { wordsOf } from "./words.ts";
import { MAX_OPERANDS } from "../../shared/basics/limits.ts";
import { own } from "../../shared/basics/own.ts";
import {
  holds,
  lacksPrivilege,
  type Rights,
  SOME_ITEM,
} from "../../shared/messages/rights.ts";
import {
  MAX_REVERT_AFTER,
  type ShownCommand,
} from "../../shared/messages/run.ts";
import { shellLine } from "./shell_line.ts";
import type { StepCaption, TaskLink } from "../../shared/messages/views.ts";

interface OperandRule {
  readonly category: LiveCategory;
  readonly min: number;
  readonly max: number;
}

/** What a Task's resource file says, in one language. Reading it starts no sandbox. */
export class TaskResources extends Painter {
  readonly name: string;
  readonly shortName: string;
  readonly plugin: InstalledPlugin;

  constructor(catalog: Catalog, task: Named, locale: string) {
    super(catalog, task, locale);
    this.name = task.name;
    this.shortName = shortNameOf(task.name);
    this.plugin = task.plugin;
  }

  get(key: string): string | undefined {
    return this.resources.getString(`Task.${key}`, undefined);
  }

  list(key: "privList" | "publicData" | "nextTask"): string[] {
    return wordsOf(this.resources, `Task.${key}`);
  }

  get label(): string {
    return this.get("shortName") ??
      humanize(this.shortName.replace(/(?<=.)Task$/, ""));
  }

  get operands(): OperandRule | undefined {
    const type = this.get("operandTypeAccepted")?.trim();
    if (!type) return undefined;
    return {
      category: this.catalog.categories.get(type, this.plugin),
      min: this.resources.getInt("Task.minOperands", 1),
      max: Math.min(this.resources.getInt("Task.maxOperands", 1), MAX_OPERANDS),
    };
  }

  /** The seconds after which a run is reverted unless kept, if nobody asks otherwise. */
  get revertAfter(): number {
    return Math.max(
      0,
      Math.min(this.resources.getInt("Task.revertAfter", 0), MAX_REVERT_AFTER),
    );
  }

  get eventTimeoutMs(): number {
    return this.resources.getFloat("Task.eventTimeout") * 1000;
  }

  /** The refusal that awaits someone who lacks a privilege of `Task.privList` for these Items. */
  refusal(rights: Rights, selectors: readonly string[]): Problem | undefined {
    const { manifest } = this.plugin;
    const items = selectors.length > 0 ? selectors : [SOME_ITEM] as const;
    for (const privilege of this.list("privList")) {
      const item = items.find((item) =>
        !holds(rights, privilege, { manifest, item })
      );
      if (item === undefined) continue;
      return lacksPrivilege(rights, privilege, { manifest, item });
    }
    return undefined;
  }

  link(rights: Rights, selectors: readonly string[] = []): TaskLink {
    const takesOperands = !!this.operands;
    const operands = takesOperands ? selectors : [];
    const refusal = this.refusal(rights, operands);
    const language = {
      resources: this.catalog.resources,
      locale: this.resources.locale,
    };
    return {
      name: this.name,
      label: this.label,
      description: this.get("longName"),
      path: taskPath(this.name, operands),
      icon: this.icon(["Task.icon"]),
      takesOperands,
      destructive: this.resources.getBoolean("Task.destructive", false),
      barred: refusal && translate(refusal, language).reason,
    };
  }

  /** What a command does, in words. */
  describe(command: string): string {
    const declared = own(this.plugin.manifest.permissions.commands, command)
      ?.description;
    return this.resources.getString(`Command.${command}`, declared || command);
  }
}

export function captionsOf(
  steps: readonly ShownCommand[],
  task: TaskResources | undefined,
): StepCaption[] {
  return steps.map((step) => ({
    description: task?.describe(step.command) ?? step.command,
    line: shellLine(step),
    file: step.file,
  }));
}
