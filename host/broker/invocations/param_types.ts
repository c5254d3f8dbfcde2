// What each type of parameter in a manifest means to the broker. No other file tells them apart.
import { posix } from "node:path";
import type { Param } from "../../../plugins/sdk/manifest_command.ts";
import { matchesWhole } from "../../shared/basics/pattern.ts";
import type { AccountKind } from "../identities/name_service.ts";
import type { ProtectedAccounts } from "../identities/protected_accounts.ts";
import type { Target } from "../target/target.ts";
import { lstat } from "node:fs/promises";
import { walk } from "../files/links.ts";
import { isWithin } from "../../shared/basics/within.ts";
import { answerInTime } from "../os/answer_in_time.ts";
import type { LocalAccounts } from "../identities/local_accounts.ts";

/** Where a value leads on the system. */
interface Confined {
  /** Why it may not be used. */
  readonly fault?: string;
  /** A folder on the way in which a link could still be planted. */
  readonly openFolder?: string;
  /** The same place, named without the links on the way to it. */
  readonly direct?: string;
}

export interface ParamType<Declared extends Param = Param> {
  /** Validation: why the text is not a value of this parameter, if it is not. */
  fault(text: string, param: Declared): string | undefined;
  /** Where a value may start with a dash. Anywhere else, a program would read it as an option. */
  readonly dash?: "anywhere" | "afterOptions";
  /** Whether its values are masked wherever people could see them, and are never stored. */
  readonly isSecret?: true;
  /** The guard for delegates: whether only an administrator may name this value. */
  isProtected?(value: string, accounts: ProtectedAccounts): Promise<boolean>;
  /** Keeps a value to what the manifest allows, whatever is on the system. */
  confine?(
    value: string,
    param: Declared,
    target: Target,
  ): Promise<Confined>;
  /** For a type whose values are paths, the folder that they are in. */
  folder?(param: Declared): string;
  /** A description of the thing with this name, which stays the same until the thing changes. */
  look?(
    value: string,
    on: { target: Target; accounts: () => LocalAccounts },
  ): string | Promise<string | undefined>;
  /**
   * Identification: set if its values are accounts, which `Lifetimes` tells from their namesakes. A
   * plan, an undo and a grant hold only for the account that they were made for. Other values are
   * known by their names alone.
   */
  readonly account?: AccountKind;
  /** Matching: the values that a grant covers if it is limited to this Item. Just that one, unless set. */
  covers?(item: string): string[];
}

/** This is wide enough for whatever an account file may already hold, such as `ann@corp` or `pc01$`. */
const ACCOUNT_NAME = /^(?![-+\s]|\.\.?$)[^:,/\p{Cc}]{1,256}$/u;
const UNIT_NAME = /^(?!-[^.])[\w:.@\\-]{1,255}$/;
const INTEGER = /^(0|-?[1-9]\d*)$/;

const unless = (fits: boolean, fault: string): string | undefined =>
  fits ? undefined : fault;

function isPlainPathUnder(path: string, folder: string): boolean {
  return path === posix.normalize(path) && !/\/$|\p{Cc}/u.test(path) &&
    path.startsWith(folder.replace(/\/?$/, "/"));
}

/**
 * A file's type, mode, owner and size, or undefined if its file system does not answer. After a NUL
 * comes what shows that it has been written, and which no inverse can put back.
 */
export function lookAtPath(path: string): Promise<string | undefined> {
  return answerInTime(`look ${path}`, () =>
    lstat(path).then(
      (info) =>
        info.isDirectory()
          ? `${[info.mode, info.uid, info.gid]}`
          : `${[info.mode, info.uid, info.gid, info.size]}\0${[
            info.ino,
            info.mtimeMs,
          ]}`,
      () => "absent",
    ));
}

async function confinePath(
  path: string,
  { under, prefix }: { under: string; prefix: string },
): Promise<Confined> {
  if (under === "/") return {};
  const walks = await answerInTime(
    `walk ${prefix}${path} ${under}`,
    () =>
      Promise.all(
        [under, posix.dirname(path), path].map((one) => walk(prefix + one)),
      ),
  );
  const [folder, parent, whole] = walks ?? [];
  if (!folder || !parent || !whole) {
    return { fault: "is on a file system that does not answer" };
  }
  const staysInside = [parent, whole].every(({ real }) =>
    real && isWithin(real, folder.real)
  );
  if (folder.hasPlantedLink || !staysInside) {
    return { fault: `goes through a symbolic link that leads out of ${under}` };
  }
  const direct = posix.join(
    under,
    posix.relative(folder.real, parent.real),
    posix.basename(path),
  );
  return { openFolder: whole.openFolder, direct };
}

function accountType(kind: AccountKind): ParamType {
  return {
    fault: (text) => unless(ACCOUNT_NAME.test(text), `is not a ${kind} name`),
    isProtected: (name, accounts) => accounts[kind](name),
    look: (name, { accounts }) => accounts().describe(kind, name),
    account: kind,
  };
}

const PARAM_TYPES: {
  readonly [Type in Param["type"]]: ParamType<Extract<Param, { type: Type }>>;
} = {
  user: accountType("user"),
  group: accountType("group"),
  unit: {
    fault: (text) => unless(UNIT_NAME.test(text), "is not a unit name"),
    // The root file system's unit is called `-.mount`.
    dash: "afterOptions",
    // As with systemctl, a service may be named without its suffix.
    covers: (item) => [item, `${item}.service`],
  },
  path: {
    fault: (text, { under }) =>
      unless(
        isPlainPathUnder(text, under),
        `is not a plain path under ${under}`,
      ),
    folder: ({ under }) => under,
    confine: (path, { under }, { prefix }) =>
      confinePath(path, { under, prefix }),
    look: (path, { target }) => lookAtPath(target.prefix + path),
  },
  integer: {
    fault: (text, { min, max }) =>
      unless(
        INTEGER.test(text) && +text >= min && +text <= max,
        `is not an integer from ${min} to ${max}`,
      ),
  },
  choice: {
    fault: (text, { choices }) =>
      unless(choices.includes(text), `is none of ${choices.join(", ")}`),
    // Whoever approved the plugin saw every choice, so these may be options.
    dash: "anywhere",
  },
  text: {
    fault: (text, { pattern }) =>
      unless(matchesWhole(pattern, text), `does not match ${pattern}`),
  },
  secret: {
    // A line break would start a second record on the program's standard input.
    fault: (text) =>
      unless(/^[^\r\n]+$/.test(text), "is empty or holds a line break"),
    isSecret: true,
  },
};

export function typeOf(param: Param): ParamType;
export function typeOf(param: Param | undefined): ParamType | undefined;
export function typeOf(param: Param | undefined): ParamType | undefined {
  return param && PARAM_TYPES[param.type];
}
