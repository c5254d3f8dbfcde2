import {
  category,
  Problem,
  readSequence,
  type Renderers,
  type Sequence,
  ui,
  writeSequence,
} from "@tickbird/sdk";
import { readAccounts } from "../system/accounts.ts";
import { readKeyFile } from "../system/authorized_keys.ts";

export const SSH_KEYS = "SshKeysCategory";

const COLUMNS = ["comment", "type", "fingerprint", "options"] as const;
const sequenceOf = (prefix: string): Sequence => ({
  count: "keyCount",
  prefix,
});

/** One Item for each user, found by name. Listing them would start a process for every account. */
export const SshKeysCategory = category({
  load: () => [],
  async find(system, userName) {
    const user = (await readAccounts(system)).users.get(userName);
    if (!user) return undefined;
    try {
      const { path, keys } = await readKeyFile(system, user);
      // An undo goes by line, so a key that has moved must count as changed.
      const lists = [...COLUMNS, "line" as const].map((column) =>
        writeSequence(sequenceOf(column), keys.map((key) => `${key[column]}`))
      );
      return {
        selector: userName,
        attrs: Object.assign({ userName, file: path }, ...lists),
      };
    } catch (error) {
      return {
        selector: userName,
        attrs: { userName, unreadable: Problem.from(error).message },
      };
    }
  },
});

export const SshKeysCategoryAdditionalInfoRenderer: Renderers = {
  renderAdditionalInfo(item, { resources }) {
    const { selector, attrs: { unreadable, keyCount } } = item;
    if (unreadable) {
      return ui.text(resources.format("Keys.unreadable", unreadable), {
        tone: "danger",
      });
    }
    const add = ui.link(
      `task.AddSshKeyTask/${selector}`,
      resources.getString("Keys.add"),
    );
    if (!keyCount) return ui.stack(resources.getString("Keys.none"), add);
    const [comments = [], ...others] = COLUMNS.map((column) =>
      readSequence(item, sequenceOf(column))
    );
    return ui.stack(
      ui.table(
        COLUMNS.map((column) => resources.getString(`Keys.${column}`)),
        comments.map((
          comment,
          row,
        ) => [
          comment,
          ...others.map((cells) => ui.text(cells[row] ?? "", { mono: true })),
        ]),
      ),
      ui.row(
        add,
        ui.link(
          `task.RemoveSshKeyTask/${selector}`,
          resources.getString("Keys.remove"),
        ),
      ),
    );
  },
};
