// The machine's users and groups as the C library sees them, directories included.
import { Problem } from "../../../plugins/sdk/problem.ts";
import { capture } from "../programs/execute.ts";

/** These are no names: `getent` would take them for ids, or could not be given them. */
const NO_NAME = /^[\s+-]*\d*$|\0/;

export type AccountKind = "user" | "group";

/** Both the `getent` database and the file in /etc that hold each kind. */
export const DATABASE_OF = { user: "passwd", group: "group" } as const;

/** An account's kind and name as one key, and the other way round. */
export const keyOf = (kind: AccountKind, name: string): string =>
  `${kind} ${name}`;
export const accountOf = (key: string): [AccountKind, string] => [
  key.startsWith("user ") ? "user" : "group",
  key.slice(key.indexOf(" ") + 1),
];

export interface Account {
  readonly name: string;
  readonly uid: number;
  readonly gid: number;
  readonly home: string;
  readonly shell: string;
}

/** Throws if the look-up fails, because answering "no such account" would end that account's sessions. */
async function ask(
  argv: string[],
  { ifAbsent }: { ifAbsent: number },
): Promise<string> {
  const { exitCode, stdout } = await capture({ argv });
  if (exitCode === 0 || exitCode === ifAbsent) return stdout;
  throw new Problem(
    "unavailable",
    `Cannot look up accounts: ${argv[0]} failed with ${exitCode}`,
  );
}

/** The fields of each entry that one of `keys` names. A key of digits is taken as an id. */
export async function lookUp(
  database: string,
  ...keys: string[]
): Promise<string[][]> {
  if (keys.length === 0) return [];
  const stdout = await ask(["getent", "--", database, ...keys], {
    ifAbsent: 2,
  });
  return stdout.split("\n").filter(Boolean).map((line) => line.split(":"));
}

export function toAccount(
  [name = "", , uid, gid, , home = "", shell = ""]: string[],
): Account {
  return { name, uid: Number(uid), gid: Number(gid), home, shell };
}

export async function accountByName(
  name: string,
): Promise<Account | undefined> {
  if (NO_NAME.test(name)) return undefined;
  return (await lookUp("passwd", name)).map(toAccount)[0];
}

export async function accountByUid(uid: number): Promise<Account | undefined> {
  return (await lookUp("passwd", String(uid))).map(toAccount)[0];
}

/** Groups are compared by id: a name may hold a space, and two names may share an id. */
export async function gidsOfGroups(
  names: readonly string[],
): Promise<number[]> {
  return (await lookUp("group", ...names)).map((fields) => Number(fields[2]));
}

export async function idOf(
  kind: AccountKind,
  name: string,
): Promise<number | undefined> {
  if (kind === "user") return (await accountByName(name))?.uid;
  return NO_NAME.test(name) ? undefined : (await gidsOfGroups([name]))[0];
}

export async function gidsOfUser(name: string): Promise<number[]> {
  const stdout = await ask(["id", "-G", "--", name], { ifAbsent: 1 });
  return stdout.split(/\s+/).filter(Boolean).map(Number);
}
