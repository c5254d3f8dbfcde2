// Readers for the account files. They accept what the C library accepts, and invent nothing.
import { colonFile, type Parse } from "./colon_file.ts";

export interface PasswdEntry {
  readonly name: string;
  /** `x` if the hash is in the shadow file. */
  readonly password: string;
  readonly uid: number;
  readonly gid: number;
  readonly comment: string;
  readonly home: string;
  readonly shell: string;
}

export interface GroupEntry {
  readonly name: string;
  readonly gid: number;
  readonly members: readonly string[];
}

/** What a password field says, without the hash itself. */
export interface PasswordState {
  /** There is a hash, locked or not. */
  readonly isSet: boolean;
  readonly isLocked: boolean;
  readonly isEmpty: boolean;
  /** Differs whenever the password is set anew. */
  readonly stamp: string;
}

/** Dates are days since 1970. An empty field is undefined. */
export interface ShadowEntry {
  readonly name: string;
  readonly password: PasswordState;
  readonly lastChange?: number;
  readonly minDays?: number;
  readonly maxDays?: number;
  readonly warnDays?: number;
  readonly inactiveDays?: number;
  readonly expires?: number;
}

const MAX_ID = 2 ** 32 - 1;

function idOf(field = ""): number | undefined {
  const id = field !== "" && /^\s*\+?\d+$/.test(field) ? +field : Infinity;
  return id <= MAX_ID ? id : undefined;
}

// The readers index their fields: destructuring would take most of their time.
export const passwdParser = (): Parse<PasswdEntry> =>
  colonFile((fields) => {
    const uid = idOf(fields[2]);
    const gid = idOf(fields[3]);
    if (uid === undefined || gid === undefined) return undefined;
    return {
      name: fields[0],
      password: fields[1] ?? "",
      uid,
      gid,
      comment: fields[4] ?? "",
      home: fields[5] ?? "",
      shell: fields.length > 7 ? fields.slice(6).join(":") : fields[6] ?? "",
    };
  });

const NOBODY: readonly string[] = [];

function membersOf(list = ""): readonly string[] {
  if (list === "") return NOBODY;
  return [
    ...new Set(list.split(",").map((name) => name.trim()).filter(Boolean)),
  ];
}

export const groupParser = (): Parse<GroupEntry> =>
  colonFile((fields) => {
    const gid = idOf(fields[2]);
    if (gid === undefined) return undefined;
    return { name: fields[0], gid, members: membersOf(fields[3]) };
  });

/** The salt is chosen anew with each password, and says nothing about it. */
function saltOf(field: string): string {
  const hash = field.startsWith("!") ? field.replace(/^!+/, "") : field;
  return /^\$2[a-z]?\$\d+\$.{22}/.exec(hash)?.[0] ??
    hash.slice(0, hash.startsWith("$") ? hash.lastIndexOf("$") : 2);
}

/** FNV-1a, since even the salt need not leave the sandbox. */
function stampOf(salt: string): string {
  let sum = 0x811c9dc5;
  for (let at = 0; at < salt.length; at++) {
    sum = Math.imul(sum ^ salt.charCodeAt(at), 0x01000193);
  }
  return (sum >>> 0).toString(36);
}

export function passwordStateOf(field: string): PasswordState {
  return {
    isSet: /^!*[^!*]{2}/.test(field),
    isLocked: field.startsWith("!"),
    isEmpty: field === "",
    stamp: stampOf(saltOf(field)),
  };
}

export const shadowParser = (): Parse<ShadowEntry> =>
  colonFile((fields) =>
    fields[1] === undefined ? undefined : {
      name: fields[0],
      password: passwordStateOf(fields[1]),
      lastChange: idOf(fields[2]),
      minDays: idOf(fields[3]),
      maxDays: idOf(fields[4]),
      warnDays: idOf(fields[5]),
      inactiveDays: idOf(fields[6]),
      expires: idOf(fields[7]),
    }
  );

/** The settings of `login.defs` or of `default/useradd`. The last of two wins. */
export function parseSettings(text: string): Map<string, string> {
  const lines = text.matchAll(
    /^[ \t]*([A-Z][A-Z0-9_]*)(?:[ \t]+|=)"?([^"\s]*)/gm,
  );
  return new Map(lines.map(([, key = "", value = ""]) => [key, value]));
}

/** A number of `login.defs`, which may be hexadecimal or octal. */
export function numberSetting(
  text: string | undefined,
  otherwise: number,
): number {
  const number = Number(text?.replace(/^0(?=[0-7]+$)/, "0o") || NaN);
  return Number.isInteger(number) ? number : otherwise;
}
