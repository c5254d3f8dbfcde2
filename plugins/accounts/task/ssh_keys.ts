import {
  field,
  type OperandContext,
  Problem,
  type Step,
  task,
  type TaskResult,
  z,
} from "@tickbird/sdk";
import { SSH_KEYS } from "../category/ssh_keys.ts";
import { isLocal } from "../category/user_account.ts";
import {
  parseAuthorizedKeys,
  readKeyFile,
  type SshKey,
} from "../system/authorized_keys.ts";
import { tidyPath } from "../system/home.ts";
import { inspectPath, isOwnedBy } from "../system/look_up.ts";
import { selectorsOf, userOf } from "./operands.ts";

const keysChanged = (context: OperandContext): TaskResult => ({
  category: SSH_KEYS,
  selectors: selectorsOf(context),
  event: "changed",
});

const keyFileOf = async (
  context: OperandContext,
): ReturnType<typeof readKeyFile> =>
  readKeyFile(context, await userOf(context));

async function owner(
  context: OperandContext,
): Promise<{ name: string; home: string }> {
  const { name, home } = await userOf(context);
  return { name, home: tidyPath(home) };
}

async function pastedKey(
  { resources }: OperandContext,
  text: string,
): Promise<SshKey> {
  const [key] = await parseAuthorizedKeys(text.trim());
  if (key && key.text === text.trim() && !/[^\P{Cc}\t]/u.test(key.text)) {
    return key;
  }
  const fault = text.includes("PRIVATE KEY")
    ? "private"
    : key
    ? "several"
    : "malformed";
  throw new Problem("invalid", resources.getString(`Key.${fault}`));
}

export const AddSshKeyTask = task({
  data: z.object({ key: field.multiline().min(1).max(16_384) }),
  appliesTo: isLocal,
  verifyPrereqsAfterCheckPrivs: async (context) =>
    void await keyFileOf(context),
  verifiers: {
    async key(context) {
      if (context.data.key === undefined) return;
      const { fingerprint } = await pastedKey(context, context.data.key);
      const known = (await keyFileOf(context)).keys.some((key) =>
        key.fingerprint === fingerprint
      );
      if (known) {
        throw new Problem(
          "conflict",
          context.resources.getString("Key.present"),
        );
      }
    },
  },
  async ok(context) {
    const { runPriv } = context;
    const who = await owner(context);
    const { key, text } = await pastedKey(context, context.data.key);
    const { content, path } = await keyFileOf(context);
    const lineBreak = content && !content.endsWith("\n") ? "\n" : "";
    const line = ((content ?? "") + lineBreak).split("\n").length;
    // An empty key file admits nobody, so there is no need to take it away again.
    const prepare: Step[] =
      content !== undefined || await inspectPath(context, path) ? [] : [
        runPriv("makeKeyFolder", who, { undo: [] }),
        runPriv("makeKeyFile", who, { undo: [] }),
      ];
    const undo = runPriv("removeKey", { ...who, line, key });
    return [
      ...prepare,
      runPriv("addKey", { ...who, text: lineBreak + text }, { undo }),
    ];
  },
  result: keysChanged,
});

export const RemoveSshKeyTask = task({
  data: z.object({ fingerprint: z.string().min(1) }),
  appliesTo: isLocal,
  async verifyPrereqsAfterCheckPrivs(context) {
    const { keys, path } = await keyFileOf(context);
    const [user, info] = await Promise.all([
      userOf(context),
      inspectPath(context, path),
    ]);
    if (keys.length === 0 || !info) {
      return context.resources.format("Key.none", user.name);
    }
    // The file is written anew as the user, which would make it theirs.
    const keepsOwner = info.type === "symbolic link" ||
      await isOwnedBy(context, { info, user });
    return keepsOwner
      ? undefined
      : context.resources.format("Key.notTheirs", path, user.name);
  },
  verifiers: {
    async fingerprint(context) {
      const { fingerprint } = context.data;
      const known = (await keyFileOf(context)).keys.some((key) =>
        key.fingerprint === fingerprint
      );
      return known || !fingerprint
        ? undefined
        : context.resources.format("Key.unknown", fingerprint);
    },
  },
  async form(context) {
    const keys = new Map(
      (await keyFileOf(context)).keys.map((key) => [key.fingerprint, key]),
    );
    const choices = [...keys].map(([value, { comment, type }]) => ({
      value,
      label: `${comment || type} (${value})`,
    }));
    return [{ field: "fingerprint", choices }];
  },
  async ok(context) {
    const { data, runPriv } = context;
    const who = await owner(context);
    const { keys, content = "" } = await keyFileOf(context);
    const lineBreak = content.endsWith("\n") ? "" : "\n";
    // Last line first, so that the numbers of the others hold.
    return keys.filter(({ fingerprint }) => fingerprint === data.fingerprint)
      .reverse().map(({ line, key, text }) =>
        runPriv("removeKey", { ...who, line, key }, {
          undo: runPriv("addKey", { ...who, text: lineBreak + text }),
        })
      );
  },
  result: keysChanged,
});
