// These plans do not depend on where a key stands in its file, or on whether an earlier run has just
// made the file. So runs that wait for one another, and undos, keep every other key.
import {
  field,
  oncePerRequest,
  type OperandContext,
  Problem,
  type Step,
  task,
  type TaskContext,
  type TaskResult,
  type UserContext,
  z,
} from "@tickbird/sdk";
import { SSH_KEYS } from "../category/ssh_keys.ts";
import { isLocal } from "../category/user_account.ts";
import { accountsFor } from "../system/accounts.ts";
import { parseAuthorizedKeys, type SshKey } from "../system/authorized_keys.ts";
import { parentOf } from "../system/home.ts";
import { readKeyFile } from "../system/key_files.ts";
import { modesOf } from "../system/look_up.ts";
import { settingAgainst } from "../system/sshd.ts";
import {
  keyFilesFor,
  requireApart,
  writerToAdd,
  writerToRemove,
} from "./key_writers.ts";
import { selectorsOf, userOf } from "./operands.ts";
import { pastedKey } from "./pasted_key.ts";
import { noted, shown } from "./warnings.ts";

const keysChanged = (context: OperandContext): TaskResult => ({
  category: SSH_KEYS,
  selectors: selectorsOf(context),
  event: "changed",
  // Other keys may come and go. `checkKeyUndo` looks at the one that matters.
  attrs: [],
});

async function allKeys(context: OperandContext): Promise<SshKey[]> {
  return (await keyFilesFor(context)).files.flatMap(({ keys }) => keys);
}

/** Says why the key may not work although it is in the right file. */
async function doubts(context: OperandContext): Promise<string | undefined> {
  const { resources } = context;
  const { settings } = await keyFilesFor(context);
  const [user, accounts] = [await userOf(context), await accountsFor(context)];
  const groups = [accounts.primaryGroupOf(user), ...accounts.groupsOf(user)];
  const setting = settingAgainst(settings, { ...user, groups });
  return noted(
    setting && resources.format("Key.barred", user.name, setting),
    settings.complaint && resources.format("Key.unasked", settings.complaint),
  );
}

const newKey = oncePerRequest(
  async (context: TaskContext<{ key: string }>, text: string) =>
    pastedKey(context, {
      text,
      name: (await userOf(context)).name,
      settings: (await keyFilesFor(context)).settings,
    }),
);

export const AddSshKeyTask = task({
  data: z.object({ key: field.multiline().min(1).max(16_384) }),
  appliesTo: isLocal,
  verifyPrereqsAfterCheckPrivs: async (context) =>
    void await writerToAdd(context),
  verifiers: {
    async key(context) {
      if (context.data.key === undefined) return;
      const { key } = await newKey(context, context.data.key);
      if ((await allKeys(context)).some((other) => other.key === key)) {
        throw new Problem(
          "conflict",
          context.resources.getString("Key.present"),
        );
      }
      requireApart(context, { ...await writerToAdd(context), key });
    },
  },
  form: async (context) => ["key", ...shown(await doubts(context))],
  async ok(context) {
    const { runPriv } = context;
    const { key, text } = await newKey(context, context.data.key);
    const { name, isCentral, file: { path: file, content } } =
      await writerToAdd(context);
    const lineBreak = content && !content.endsWith("\n") ? "\n" : "";
    const [folderMode, mode] = isCentral ? ["755", "644"] : ["700", "600"];
    const [present] = await modesOf(context, [file]);
    const hasOwnMode = content !== undefined &&
      present?.mode.toString(8) !== mode;
    // An empty key file admits nobody, so there is no need to take it or its folder away again.
    return [
      runPriv("makeKeyFolder", {
        name,
        folder: parentOf(file),
        mode: folderMode,
      }, { undo: [] }),
      runPriv("addKey", { name, file, text: lineBreak + text }, {
        undo: runPriv("removeKey", { name, file, key }),
      }),
      ...hasOwnMode
        ? []
        : [runPriv("setKeyFileMode", { name, file, mode }, { undo: [] })],
    ];
  },
  result: async (context) => ({
    ...keysChanged(context),
    note: await doubts(context),
  }),
});

export const RemoveSshKeyTask = task({
  data: z.object({ fingerprint: z.string().min(1) }),
  appliesTo: isLocal,
  async verifyPrereqsAfterCheckPrivs(context) {
    if ((await allKeys(context)).length > 0) return undefined;
    const { files } = await keyFilesFor(context);
    return files.find((file) => file.unreadable)?.unreadable ??
      context.resources.format("Key.none", (await userOf(context)).name);
  },
  verifiers: {
    async fingerprint(context) {
      const { fingerprint } = context.data;
      const known = (await allKeys(context)).some((key) =>
        key.fingerprint === fingerprint
      );
      return known || !fingerprint
        ? undefined
        : context.resources.format("Key.unknown", fingerprint);
    },
  },
  async form(context) {
    const keys = new Map(
      (await allKeys(context)).map((key) => [key.fingerprint, key]),
    );
    const choices = [...keys].map(([value, { comment, type }]) => ({
      value,
      label: `${comment || type} (${value})`,
    }));
    return [{ field: "fingerprint", choices }];
  },
  async ok(context) {
    const { data, runPriv } = context;
    const steps: Step[] = [];
    for (const file of (await keyFilesFor(context)).files) {
      const copies = file.keys.filter(({ fingerprint }) =>
        fingerprint === data.fingerprint
      );
      const key = copies[0]?.key;
      if (!key) continue;
      requireApart(context, { file, key });
      const { name } = await writerToRemove(context, file);
      const place = { name, file: file.path };
      const undo = [
        runPriv("endKeyFile", place),
        ...copies.map(({ text }) => runPriv("addKey", { ...place, text })),
      ];
      steps.push(runPriv("removeKey", { ...place, key }, { undo }));
    }
    return steps;
  },
  result: keysChanged,
});

/** Why an inverse that adds or removes a key would no longer do just that. */
export async function checkKeyUndo(
  context: UserContext,
  { command, params }: Step,
): Promise<string | undefined> {
  if (command !== "addKey" && command !== "removeKey") return undefined;
  const path = `${params.file}`;
  const file = await readKeyFile(context, {
    name: `${params.name}`,
    place: { path, isShared: false },
  });
  if (file.unreadable) return file.unreadable;
  const [added] = await parseAuthorizedKeys(`${params.text ?? ""}`);
  const key = added?.key ?? `${params.key}`;
  const isThere = file.keys.some((other) => other.key === key);
  if (file.content === undefined || isThere === (command === "addKey")) {
    return context.resources.format("Key.changed", path);
  }
  if (isThere) requireApart(context, { file, key });
  return undefined;
}
