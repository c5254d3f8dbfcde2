import type { z } from "zod";
import type { Awaitable, Objection } from "./answer.ts";
import type { Item } from "./item.ts";
import type { Node } from "./node.ts";
import type { Params, User, UserContext } from "./system.ts";
import type { TaskContext, Verifier } from "./task_context.ts";

/** A whole file: text, bytes, or undefined if there is no such file. */
export type FileContent = string | Uint8Array | undefined;

/** What a file step does. */
export interface FileChange {
  /** The content that the plan was made from. If the file now differs, nothing is written. */
  readonly before: FileContent;
  /** Undefined removes the file. */
  readonly after: FileContent;
  /** The input at which the checker's complaint is shown. */
  readonly field?: string;
}

/** One step of a plan. Make it with `runPriv` or `writeFile`. */
export interface Step {
  readonly command: string;
  readonly params: Params;
  readonly undo?: readonly Step[];
  readonly change?: FileChange;
  readonly last?: boolean;
  readonly fromOutput?: Readonly<Record<string, string>>;
}

/** Describes a run of one of the manifest's `commands`. It runs nothing. */
export type RunPriv = (
  command: string,
  params?: Params,
  options?: {
    /** The inverse. An empty list says that reversing the earlier steps reverses this one too. */
    readonly undo?: Step | readonly Step[];
    /** Runs it at the end of the plan, and again at the end of a rollback or an undo, as a reload must. */
    readonly last?: boolean;
    /**
     * For an inverse: the parameters whose values come from the output of the step that it reverses.
     * Each has a regular expression, whose first group is the value.
     */
    readonly fromOutput?: Readonly<Record<string, string>>;
  },
) => Step;

/** Describes a change to the `file` of one of the manifest's `commands`. Tickbird makes its inverse. */
export type WriteFile = (
  command: string,
  params: Params,
  change: FileChange,
) => Step;

/** A TaskContext whose data has passed every verifier. */
export interface PlanContext<Data> extends TaskContext<Data> {
  readonly data: Data;
  readonly runPriv: RunPriv;
  readonly writeFile: WriteFile;
}

/** A piece of a Form or of a Guide's page. */
export type FormPart<Data> =
  /** The input for this field. */
  | (keyof Data & string)
  /** The same, with what only code can know. */
  | {
    readonly field: keyof Data & string;
    readonly choices?:
      readonly (string | { readonly value: string; readonly label: string })[];
    readonly placeholder?: string;
  }
  /** Parts under the heading `Section.<section>.title`. */
  | {
    readonly section: string;
    readonly parts: readonly FormPart<Data>[];
    readonly collapsed?: boolean;
  }
  /** Something to read. */
  | { readonly show: Node };

/** One page of a Guide, under the heading `Page.<name>.title`. */
export interface GuidePage<Data> {
  readonly name: string;
  readonly parts: readonly FormPart<Data>[];
  /** Runs on Next. Without it, the page's own fields are verified. */
  readonly verifier?: Verifier<Data>;
  /** Whether the person may go on although the page is wrong. True unless set. */
  readonly allowTurnPageOnError?: boolean;
}

/** The Items that a run is about. */
export interface TaskResult {
  readonly category: string;
  readonly selectors: readonly string[];
  /** What success waits for, for at most `Task.eventTimeout` seconds. */
  readonly event?: "added" | "changed" | "removed";
  /** The Attributes whose later change forbids an undo; all of them unless set. */
  readonly attrs?: readonly string[];
  /** Something that the person should know about the outcome. Previews and the log have it too, so no secrets. */
  readonly note?: string;
}

/** A change that a person can make. Its members are called in the order given here. */
export interface Task<
  Schema extends z.ZodObject = z.ZodObject,
  Data = z.output<Schema>,
> {
  /** The TaskData. Inputs, the API's schema and the command line's prompts derive from it. */
  readonly data: Schema;
  /** The fields that `setUp` or `setOperands` fills, so that the API's schema does not require them. */
  readonly prefills?: readonly (keyof Data & string)[];
  /** Appended in this order, before `setUp`. */
  readonly verifiers?: Readonly<Record<string, Verifier<Data>>>;
  /** Whether the Task suits an operand in its present state. */
  appliesTo?(item: Item): boolean;
  /** False keeps it off this person's TaskShelf. It refuses nothing: a prerequisite does that. */
  offeredFor?(item: Item, viewer: Pick<User, "name">): boolean;
  /**
   * For selectors that change along with their Item: says what has become of an operand that is not
   * found. A reason makes that a conflict. It is also asked about Items that this person may not see.
   */
  operandGone?(context: UserContext, selector: string): Objection;
  /** Rhino's constructor: prefill data, add verifiers, set the title. */
  setUp?(context: TaskContext<Data>): Awaitable<void>;
  /** Called when there are operands, after public data is preset. */
  setOperands?(
    context: TaskContext<Data>,
    operands: readonly [Item, ...Item[]],
  ): Awaitable<void>;
  /** Returns or throws the reason why the Task cannot start. */
  verifyPrereqsBeforeCheckPrivs?(
    context: TaskContext<Data>,
  ): Objection;
  /** The same, for someone who holds `Task.privList`: it may run privileged queries. */
  verifyPrereqsAfterCheckPrivs?(
    context: TaskContext<Data>,
  ): Objection;
  /** The Form; without it, every field in order. Called again as the data changes. */
  form?(context: TaskContext<Data>): Awaitable<readonly FormPart<Data>[]>;
  /** The Guide's pages. Called again as the data changes. */
  guide?(context: TaskContext<Data>): Awaitable<readonly GuidePage<Data>[]>;
  /** The plan. Also called for previews, so it must change nothing itself. */
  ok(context: PlanContext<Data>): Awaitable<readonly Step[]>;
  /** The Items that the ResultView shows; without it, the operands. */
  result?(context: PlanContext<Data>): Awaitable<TaskResult>;
}

/** Defines a Task. It also needs `task/<Name>P.properties`. */
export function task<Schema extends z.ZodObject>(
  definition: Task<Schema>,
): Task {
  // The runtime parses the data with this very schema before any member sees it.
  return definition as unknown as Task;
}
