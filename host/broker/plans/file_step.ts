// A step that changes a file. Its inverse and its diff come from the content itself.
import { isUtf8 } from "node:buffer";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { decodeLines, encodeLike } from "../../shared/basics/mixed_text.ts";
import type { Rights } from "../../shared/messages/rights.ts";
import type {
  CommandCall,
  Content,
  PlanStep,
  ShownCommand,
  ShownFile,
} from "../../shared/messages/run.ts";
import type { ExactChange, StoredCall, Texts } from "../database/audit.ts";
import {
  type Found,
  MAX_FILE_BYTES,
  type Metadata,
  type Place,
} from "../helpers/jobs.ts";
import {
  ask,
  checkerOf,
  type FileCall,
  type FileCommand,
  placeOf,
  readAt,
} from "../invocations/file_place.ts";
import { partsOf } from "../invocations/param_value.ts";
import type { ApprovedCall, ApprovedStep } from "./approved.ts";
import type { Authority } from "./authorize.ts";

const OTHERS_READ = 0o004;

const bytesOf = (data: string | null): Uint8Array =>
  Uint8Array.fromBase64(data ?? "");
const readsCandidate = ({ file }: FileCommand): boolean =>
  !!file.check?.args.flat().some((word) => word.includes("{candidate}"));

const mayRead = (
  rights: Rights,
  { isPublic, reader }: Pick<Texts, "isPublic" | "reader">,
): boolean => rights.isAdministrator || isPublic || reader === rights.name;

/** A file that is read as a user, or that is theirs to change, is theirs to see. */
function readerOf(
  command: FileCommand,
  { params }: CommandCall,
): string | undefined {
  const [runAs] = partsOf(params[command.runAs ?? ""]);
  const [own] = partsOf(params[command.self ? command.item ?? "" : ""]);
  return runAs ?? own;
}

function isSame(expected: Content, { content }: Found): boolean {
  if (expected === null || content === null) return expected === content;
  return "text" in expected
    ? expected.text === decodeLines(bytesOf(content))
    : expected.bytes === content;
}

/** Text has no NUL. If it is not UTF-8 it may be Latin-1, which has no control codes below the tab. */
function isText(bytes: Uint8Array): boolean {
  return !bytes.includes(0) &&
    (isUtf8(bytes) || !bytes.some((byte) => byte < 0x09));
}

/** A step as one person may see it. The contents are only for those who could read the file. */
export function shownTo<Shown extends ShownCommand>(
  rights: Rights,
  shown: Shown,
  texts: Texts | undefined,
): Shown {
  if (!shown.file || !texts) return shown;
  const { before, after } = texts;
  return {
    ...shown,
    file: {
      ...shown.file,
      ...mayRead(rights, texts)
        ? { texts: { before, after } }
        : { withheld: "unreadable" },
    },
  };
}

/** Approves the file steps of one plan. The person's right to make each call has been checked. */
export class FileSteps {
  readonly #authority: Authority;
  /** By path: each file as the plan's earlier steps will have left it. */
  readonly #files = new Map<string, Found>();

  constructor(authority: Authority) {
    this.#authority = authority;
  }

  /** A step of a new plan or of an undo, or undefined if it would change nothing. */
  async step(
    command: FileCommand,
    step: PlanStep & StoredCall,
  ): Promise<ApprovedStep | undefined> {
    const { command: name, params, exact, change } = step;
    const wanted = exact
      ? {
        before: exact.before === null ? null : { bytes: exact.before },
        after: exact.after === null ? null : { bytes: exact.after },
      }
      : change;
    if (!wanted) {
      throw new Problem(
        "invalid",
        `${name} writes a file, so its step must be made with writeFile`,
      );
    }
    const { helper } = this.#authority;
    const call = this.#fileCall(step);
    const place = await placeOf(command, call);
    const found = this.#files.get(place.path) ?? await readAt(place, helper);
    if (!isSame(wanted.before, found)) {
      throw new Problem(
        "conflict",
        `${place.path} has changed since, so it is left as it is`,
        {
          phrase: ["fileChanged", place.path],
        },
      );
    }
    const after = wanted.after &&
      ("text" in wanted.after
        ? encodeLike(wanted.after.text, bytesOf(found.content)).toBase64()
        : wanted.after.bytes);
    if (after === found.content) return undefined;
    if (bytesOf(after).length > MAX_FILE_BYTES) {
      throw new Problem(
        "tooLarge",
        `${place.path} would be larger than ${MAX_FILE_BYTES} bytes`,
        { field: change?.field },
      );
    }

    // A checker may quote the file.
    const isHidden = command.file.secret || (found.content !== null &&
      !mayRead(this.#authority.actor.rights, {
        ...found,
        reader: readerOf(command, step),
      }));
    // An undo brings back what was there, which is right even if the checker never liked it.
    const check = exact ? undefined : checkerOf(command, call);
    if (check && readsCandidate(command) && after !== null) {
      await ask(helper, { job: "check", ...place, content: after, check }, {
        secret: isHidden,
        field: change?.field,
      });
    }
    const willBePublic = found.content !== null ||
      (parseInt(command.file.mode, 8) & OTHERS_READ) !== 0;
    const isPublic = exact?.isPublic ?? (found.isPublic && willBePublic);
    this.#files.set(place.path, {
      content: after,
      metadata: found.metadata,
      isPublic,
      missingFolders: 0,
    });
    const forward = { ...exact, before: found.content, after, isPublic };
    const backward = {
      ...{ before: after, after: found.content, isPublic },
      ...{ metadata: found.metadata, removeFolders: found.missingFolders },
    };
    const inPlace = check && !readsCandidate(command) ? check : undefined;
    return {
      ...this.#approved(command, { command: name, params, exact: forward }, {
        place,
        check: inPlace,
        mayBeDone: false,
      }),
      field: change?.field,
      isHidden,
      undo: [
        this.#approved(command, { command: name, params, exact: backward }, {
          place,
          mayBeDone: true,
        }),
      ],
    };
  }

  /** A stored change that is to run later, when the file will be as it expects. */
  async stored(command: FileCommand, call: StoredCall): Promise<ApprovedCall> {
    const { exact } = call;
    if (!exact) {
      throw new Problem(
        "invalid",
        `${call.command} writes a file, and Tickbird makes the inverse of such a step itself`,
      );
    }
    return this.#approved(command, { ...call, exact }, {
      place: await placeOf(command, this.#fileCall(call)),
      mayBeDone: true,
    });
  }

  #fileCall({ command: name, params }: CommandCall): FileCall {
    const { target, closed } = this.#authority;
    return { name, params, target, closed };
  }

  #approved(
    command: FileCommand,
    call: StoredCall & { exact: ExactChange },
    { place, ...job }: {
      place: Place;
      check?: readonly string[];
      mayBeDone: boolean;
    },
  ): ApprovedCall {
    const { before, after, isPublic, removeFolders, metadata } = call.exact;
    const [runAs] = partsOf(call.params[command.runAs ?? ""]);
    const [old, fresh] = [bytesOf(before), bytesOf(after)];
    const file: ShownFile = {
      path: place.prefix + place.path,
      change: before === null
        ? "create"
        : after === null
        ? "remove"
        : "replace",
      withheld: command.file.secret
        ? "secret"
        : isText(old) && isText(fresh)
        ? undefined
        : "binary",
    };
    const program = this.#authority.helper.doing({
      ...{ job: "write", before, after, removeFolders } as const,
      ...place,
      ...job,
      metadata: metadata as Metadata | undefined ??
        { mode: parseInt(command.file.mode, 8) },
    });
    return {
      call,
      command,
      shown: {
        command: call.command,
        argv: [file.change, file.path],
        runAs,
        file,
      },
      texts: file.withheld ? undefined : {
        before: decodeLines(old),
        after: decodeLines(fresh),
        isPublic,
        reader: readerOf(command, call),
      },
      program: () => Promise.resolve(program),
    };
  }
}
