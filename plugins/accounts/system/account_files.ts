// Readers for the account files. They accept what the C library accepts, and invent nothing.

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
  return /^\s*\+?\d+$/.test(field) && Number(field) <= MAX_ID
    ? Number(field)
    : undefined;
}

/** The entries by name. As for the system, the first of two namesakes is the one that counts. */
function entriesOf<Entry>(
  text: string,
  read: (fields: string[]) => Entry | undefined,
): Map<string, Entry> {
  const entries = new Map<string, Entry>();
  for (const line of text.split("\n")) {
    const fields = line.replace(/^[ \t\v\f\r]+|\r$/g, "").split(":");
    const [name = ""] = fields;
    // Comments, and the + and - lines of NIS, are no accounts.
    if (name === "" || "#+-".includes(name.charAt(0)) || entries.has(name)) {
      continue;
    }
    const entry = read(fields);
    if (entry) entries.set(name, entry);
  }
  return entries;
}

export function parsePasswd(text: string): Map<string, PasswdEntry> {
  return entriesOf(
    text,
    (
      [
        name = "",
        password = "",
        user,
        group,
        comment = "",
        home = "",
        ...shell
      ],
    ) => {
      const [uid, gid] = [idOf(user), idOf(group)];
      if (uid === undefined || gid === undefined) return undefined;
      return {
        name,
        password,
        uid,
        gid,
        comment,
        home,
        shell: shell.join(":"),
      };
    },
  );
}

export function parseGroup(text: string): Map<string, GroupEntry> {
  return entriesOf(text, ([name = "", , id, list = ""]) => {
    const gid = idOf(id);
    const members = new Set(
      list.split(",").map((member) => member.trim()).filter(Boolean),
    );
    return gid === undefined ? undefined : { name, gid, members: [...members] };
  });
}

/** The salt is chosen anew with each password, and says nothing about it. */
function saltOf(field: string): string {
  const hash = field.replace(/^!+/, "");
  const [bcrypt] = /^\$2[a-z]?\$\d+\$.{22}/.exec(hash) ?? [];
  return bcrypt ??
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

export function parseShadow(text: string): Map<string, ShadowEntry> {
  return entriesOf(text, ([name = "", password, ...numbers]) => {
    if (password === undefined) return undefined;
    const [lastChange, minDays, maxDays, warnDays, inactiveDays, expires] =
      numbers.map((n) => idOf(n));
    const days = {
      lastChange,
      minDays,
      maxDays,
      warnDays,
      inactiveDays,
      expires,
    };
    return { name, password: passwordStateOf(password), ...days };
  });
}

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
