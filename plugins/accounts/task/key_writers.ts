// Which key file a Task changes, and as whom.
import {
  oncePerRequest,
  type OperandContext,
  Problem,
  type UserContext,
} from "@tickbird/sdk";
import { accountsFor } from "../system/accounts.ts";
import { isWithin, tidyPath } from "../system/home.ts";
import {
  isInRootsKeeping,
  type KeyFile,
  type KeyFiles,
  readKeyFiles,
  unsafePathTo,
} from "../system/key_files.ts";
import { isProtected } from "../system/key_readers.ts";
import { inspectPath, isOwnedBy } from "../system/look_up.ts";
import { userOf } from "./operands.ts";
import { refusal } from "./safeguards.ts";

export const keyFilesFor = oncePerRequest(
  async (context: OperandContext): Promise<KeyFiles> => {
    const user = await userOf(context);
    // The broker would refuse the plan, but a Form or an error could show the keys before that.
    const isDelegate = !context.user.isAdministrator &&
      context.user.name !== user.name;
    if (isDelegate && await isProtected(context, user)) {
      throw refusal(context, "keys", user.name);
    }
    return readKeyFiles(context, user);
  },
);

export interface KeyWriter {
  readonly file: KeyFile;
  /** The user whom the commands run as. */
  readonly name: string;
  /** Whether the file is in root's folders, so that root writes it and the user must be able to read it. */
  readonly isCentral: boolean;
}

function conflict(
  { resources }: UserContext,
  resource: string,
  ...args: string[]
): Problem {
  return new Problem("conflict", resources.format(resource, ...args));
}

async function writerOf(
  context: OperandContext,
  file: KeyFile,
): Promise<KeyWriter> {
  const user = await userOf(context);
  const { path, isShared, unreadable } = file;
  if (unreadable) throw new Problem("conflict", unreadable);
  if (isShared) throw conflict(context, "Key.shared", path);
  const isCentral = await isInRootsKeeping(context, { path, user });
  if (isCentral && !context.user.isAdministrator) {
    throw refusal(context, "centralKeys", path);
  }
  return { file, isCentral, name: isCentral ? "root" : user.name };
}

/** Removing writes the file anew, which as the user would make it theirs. */
export async function writerToRemove(
  context: OperandContext,
  file: KeyFile,
): Promise<KeyWriter> {
  const writer = await writerOf(context, file);
  const user = await userOf(context);
  const info = await inspectPath(context, file.path);
  const keepsOwner = writer.isCentral || info?.type === "symbolic link" ||
    (info && await isOwnedBy(context, { info, user }));
  if (keepsOwner) return writer;
  throw conflict(context, "Key.notTheirs", file.path, user.name);
}

async function requireHeeded(
  context: OperandContext,
  { path }: KeyFile,
): Promise<void> {
  const [user, accounts] = [await userOf(context), await accountsFor(context)];
  const { settings } = await keyFilesFor(context);
  const home = tidyPath(user.home);
  if (
    home !== "/" && isWithin(path, home) && !await inspectPath(context, home)
  ) {
    throw conflict(context, "Home.absent", home);
  }
  const unsafe = await unsafePathTo(context, {
    path,
    user,
    accounts,
    settings,
  });
  if (unsafe) throw conflict(context, "KeyFault.unsafe", unsafe);
}

/** The first of sshd's files that this person may write, and that sshd would heed. */
export const writerToAdd = oncePerRequest(
  async (context: OperandContext): Promise<KeyWriter> => {
    const { files, settings } = await keyFilesFor(context);
    const { name } = await userOf(context);
    if (settings.get("pubkeyauthentication") === "no") {
      throw conflict(context, "Key.barred", name, "PubkeyAuthentication");
    }
    const reasons: Problem[] = [];
    for (const file of files) {
      const writer = await writerOf(context, file).catch(Problem.from);
      if (writer instanceof Problem) {
        // A damaged file is for someone to look at, not to go round.
        if (file.unreadable && !file.isShared) throw writer;
        reasons.push(writer);
        continue;
      }
      await requireHeeded(context, file);
      return writer;
    }
    throw reasons[0] ?? conflict(context, "Key.noFile", name);
  },
);

/** Refuses a file in which removing a key's lines would take another line along. */
export function requireApart(
  context: UserContext,
  { file, key }: { file: KeyFile; key: string },
): void {
  const isEntangled = file.keys.some((other) =>
    other.key !== key && other.text.split(/\s/).includes(key)
  );
  if (isEntangled) throw conflict(context, "Key.entangled", file.path);
}
