import type { Objection } from "./answer.ts";
import type { Item } from "./item.ts";
import type { UserContext } from "./system.ts";

/** Verification while typing: a value that is not there yet is fine. */
export const MAY_BE_EMPTY = "mayBeEmpty";
/** Verification on Next and OK: whatever is required must be there. */
export const MUST_BE_SET = "mustBeSet";
/** A verifier of this name stands in for all the others in `allDataOK`. */
export const ALL_DATA_VERIFIER = "ALL_DATA_VERIFIER";

/** How strict a verification is. */
export type BrowseFlag = typeof MAY_BE_EMPTY | typeof MUST_BE_SET;

/**
 * Returns the reason why the data is wrong, or nothing if it is right; it may also throw a Problem.
 * A verifier named after a field runs after that field's schema, and its reason shows at the field.
 */
export type Verifier<Data> = (
  context: TaskContext<Data>,
  call: { readonly flag: BrowseFlag; readonly detail?: unknown },
) => Objection;

/** Is told the Task's title now, and whenever it changes. */
export type TitleListener = (title: string) => void;

/** What a TaskContext holds whatever its data, for code that several Tasks share. */
export interface OperandContext extends UserContext {
  /** The Items that the Task acts on. */
  readonly operands: readonly Item[];
}

/**
 * One use of a Task. It is built anew for every check, preview and run, so nothing is lost when a
 * connection or a sandbox restarts.
 */
export interface TaskContext<Data> extends OperandContext {
  /** The TaskData. What `setUp` or `setOperands` writes here prefills the inputs. */
  readonly data: Partial<Data>;
  /** The values of the products that `Task.ProductAttributes<n>` names. */
  readonly productAttributes: Readonly<Record<string, unknown>>;

  /** Fails if the name is taken. */
  appendTaskDataVerifier(name: string, verifier: Verifier<Data>): void;
  /** Inserts after `previous`, or first if that is null. */
  insertTaskDataVerifier(
    previous: string | null,
    name: string,
    verifier: Verifier<Data>,
  ): void;
  removeTaskDataVerifier(name: string): void;
  /** Runs one verifier or a chain, and rejects with the first failure. */
  dataOK(
    verifiers: string | readonly (string | Verifier<Data>)[],
    flag: BrowseFlag,
    detail?: unknown,
  ): Promise<void>;
  /** Runs `ALL_DATA_VERIFIER` if there is one, else every verifier in order. */
  allDataOK(flag: BrowseFlag, detail?: unknown): Promise<void>;

  /** The Form's title: `Task.titleFormat` until it is set. */
  getTitleString(): string;
  /** Sets the Form's title. A Guide adds its page number. */
  setTitleString(title: string): void;
  /** Sets the title that is shown now, leaving `getTitleString` as it is. */
  setTaskTitle(title: string): void;
  addTitleListener(listener: TitleListener): void;
  removeTitleListener(listener: TitleListener): void;
}
