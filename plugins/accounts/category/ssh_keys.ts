import {
  type Attributes,
  category,
  type Item,
  type Node,
  Problem,
  readSequence,
  type RenderContext,
  type Renderers,
  type Sequence,
  type System,
  ui,
  writeSequence,
} from "@tickbird/sdk";
import type { PasswdEntry } from "../system/account_files.ts";
import { type Accounts, readAccounts } from "../system/accounts.ts";
import { tidyPath } from "../system/home.ts";
import { faultOfKey } from "../system/key_faults.ts";
import { readKeyFiles, unsafePathTo } from "../system/key_files.ts";
import { keyReaders } from "../system/key_readers.ts";
import { settingAgainst } from "../system/sshd.ts";

export const SSH_KEYS = "SshKeysCategory";

/** The manifest makes these people the Item's owners, which is what lets them see it. */
const READERS: Sequence = { count: "readerCount", prefix: "reader" };
const COLUMNS = ["comment", "type", "fingerprint", "options"] as const;
const PER_KEY = [...COLUMNS, "line", "path", "fault", "faultDetail"] as const;
/** Attributes that are each the argument of a sentence under `Keys`, and are set only if it is true. */
const REMARKS = ["unreadable", "complaint", "barredBy", "command"];

const sequenceOf = (prefix: string): Sequence => ({
  count: "keyCount",
  prefix,
});

async function keysOf(
  system: System,
  { user, accounts }: { user: PasswdEntry; accounts: Accounts },
): Promise<Attributes> {
  const { settings, files } = await readKeyFiles(system, user);
  const byFile = await Array.fromAsync(files, async ({ path, keys }) => {
    const unsafe = keys.length > 0 &&
      await unsafePathTo(system, { path, user, accounts, settings });
    return keys.map((key) => {
      const [fault, faultDetail] = unsafe
        ? ["unsafe", unsafe]
        : faultOfKey(key, settings) ?? ["", ""];
      return { ...key, path, fault, faultDetail };
    });
  });
  const keys = byFile.flat();
  const groups = [accounts.primaryGroupOf(user), ...accounts.groupsOf(user)];
  return Object.assign(
    {
      file: (files.find(({ keys }) => keys.length > 0) ?? files[0])?.path,
      unreadable: files.find((file) => file.unreadable)?.unreadable,
      complaint: settings.complaint,
      barredBy: settingAgainst(settings, { ...user, groups }),
      command: settings.get("authorizedkeyscommand") || undefined,
    },
    ...PER_KEY.map((name) =>
      writeSequence(sequenceOf(name), keys.map((key) => `${key[name]}`))
    ),
  );
}

/** One Item for each user, found by name. Listing them would start a process for every account. */
export const SshKeysCategory = category({
  load: () => [],
  async find(system, userName) {
    const accounts = await readAccounts(system);
    const user = accounts.users.get(userName);
    if (!user) return undefined;
    const [readers, keys] = await Promise.all([
      keyReaders(system, { user, accounts }),
      keysOf(system, { user, accounts })
        .catch((error) => ({ unreadable: Problem.from(error).message })),
    ]);
    return {
      selector: userName,
      attrs: {
        userName,
        home: tidyPath(user.home),
        ...keys,
        ...writeSequence(READERS, readers),
      },
    };
  },
});

/** The Item as release 0.1.0 described it, which knew of one key file. */
export function firstKeyAttrs(item: Item): Attributes {
  const file = `${item.attrs.home}/.ssh/authorized_keys`;
  const rows = readSequence(item, sequenceOf("path"))
    .flatMap((path, row) => tidyPath(path) === tidyPath(file) ? [row] : []);
  return Object.assign(
    { userName: item.selector, file },
    ...[...COLUMNS, "line"].map((name) =>
      writeSequence(
        sequenceOf(name),
        rows.map((row) => `${item.attrs[name + row]}`),
      )
    ),
  );
}

/** The table, and under it a sentence for each key that is in another file or does not work. */
function keyTable(item: Item, { resources }: RenderContext): Node[] {
  const keys = readSequence(item, sequenceOf("path")).map(
    (_, row) => (name: string): string => `${item.attrs[name + row] ?? ""}`,
  );
  const remarks = keys.flatMap((cell) => {
    const name = cell("comment") || cell("fingerprint");
    const fault = cell("fault") &&
      resources.format(`KeyFault.${cell("fault")}`, cell("faultDetail"));
    return [
      ...cell("path") === item.attrs.file
        ? []
        : [resources.format("Keys.in", name, cell("path"))],
      ...fault ? [ui.text(`${name}: ${fault}`, { tone: "danger" })] : [],
    ];
  });
  const table = ui.table(
    COLUMNS.map((column) => resources.getString(`Keys.${column}`)),
    keys.map((cell) => [
      cell("comment"),
      ...COLUMNS.slice(1).map((name) => ui.text(cell(name), { mono: true })),
    ]),
  );
  return [table, ...remarks];
}

export const SshKeysCategoryAdditionalInfoRenderer: Renderers = {
  renderAdditionalInfo(item, context) {
    const { resources } = context;
    const { selector, attrs } = item;
    const remarks = REMARKS.filter((name) => attrs[name]).map((name) =>
      ui.text(resources.format(`Keys.${name}`, attrs[name]), {
        tone: name === "unreadable" ? "danger" : "warning",
      })
    );
    const link = (task: string, words: string): Node =>
      ui.link(`task.${task}/${selector}`, resources.getString(words));
    const add = link("AddSshKeyTask", "Keys.add");
    if (attrs.keyCount) {
      return ui.stack(
        ...remarks,
        ...keyTable(item, context),
        ui.row(add, link("RemoveSshKeyTask", "Keys.remove")),
      );
    }
    const mayHaveKeys = attrs.unreadable || attrs.complaint || attrs.command;
    return ui.stack(
      ...remarks,
      ...mayHaveKeys ? [] : [resources.getString("Keys.none")],
      add,
    );
  },
};
