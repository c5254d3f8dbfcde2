import {
  categoryOfTask,
  type DeclaredTask,
} from "../../../plugins/sdk/manifest.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Catalog } from "../catalog/catalog.ts";
import type { Named } from "../catalog/directory.ts";
import type { InstalledPlugin } from "../catalog/installed_plugin.ts";
import type { LiveCategory } from "../catalog/live_category.ts";
import { labelOfTask, shortNameOf } from "../../shared/basics/names.ts";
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

/** What a Task's resource file says, in one language, or else the manifest. Reading it starts no sandbox. */
export class TaskResources extends Painter {
  readonly name: string;
  readonly shortName: string;
  readonly plugin: InstalledPlugin;
  readonly #declared?: DeclaredTask;

  constructor(catalog: Catalog, task: Named, locale: string) {
    super(catalog, task, locale);
    this.name = task.name;
    this.shortName = shortNameOf(task.name);
    this.plugin = task.plugin;
    this.#declared = own(task.plugin.manifest.tasks, this.shortName);
  }

  get(key: string): string | undefined {
    return this.resources.getString(
      `Task.${key}`,
      key === "longName" ? this.#declared?.description : undefined,
    );
  }

  list(key: "privList" | "publicData" | "nextTask"): string[] {
    const words = wordsOf(this.resources, `Task.${key}`);
    if (words.length > 0 || key !== "privList") return words;
    return this.#declared?.privileges ?? [];
  }

  get label(): string {
    return this.get("shortName") ?? labelOfTask(this.name);
  }

  get destructive(): boolean {
    return this.resources.getBoolean(
      "Task.destructive",
      this.#declared?.destructive ?? false,
    );
  }

  get operands(): OperandRule | undefined {
    const declared = this.#declared;
    const type = this.get("operandTypeAccepted")?.trim() ??
      (declared?.operands &&
        categoryOfTask(declared, this.plugin.manifest.categories));
    if (!type) return undefined;
    const most = declared?.operands === "many" ? MAX_OPERANDS : 1;
    return {
      category: this.catalog.categories.get(type, this.plugin),
      min: this.resources.getInt("Task.minOperands", 1),
      max: Math.min(
        this.resources.getInt("Task.maxOperands", most),
        MAX_OPERANDS,
      ),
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
    const privileges = this.list("privList");
    // A Form can show what its plugin has read, so an author who names nobody opens it to nobody.
    const isClosed = this.#declared?.everyone === false &&
      privileges.length === 0;
    if (isClosed && !rights.isAdministrator) {
      return new Problem("forbidden", "This Task is for administrators", {
        phrase: ["taskForAdministrators"],
      });
    }
    for (const privilege of privileges) {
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
      destructive: this.destructive,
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
