import { assert, shared, test } from "@tickbird/testing";
import { startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";

const ROOT = needs("root");
const sharedMachine = shared(startMachine);
const latin1 = (text) => btoa(text);

test(
  "a spreadsheet's file makes its accounts, and one undo takes them all away",
  async () => {
    const machine = await sharedMachine();
    const file = latin1(
      "Autumn intake;;;;\r\n\r\nUSER NAME;Full Name;Password;Groups;Expires\r\nnorth;Jörg, N.;First: one;lim dana;01.01.2030\r\n;;;;\r\nsouth;;;;\r\n",
    );
    const run = await machine.root.run("ImportUsersTask", { file });
    assert.match(run.warning, /read as windows-1252/);
    assert.equal(
      await machine.sh(
        "getent passwd north | cut -d: -f5; id -Gn north; getent shadow north | cut -d: -f8; getent shadow south | cut -d: -f2",
      ),
      "Jörg, N.\nnorth lim dana\n21915\n!",
    );
    await machine.as("north", "First: one");
    assert.doesNotMatch(
      JSON.stringify(await machine.root.tasks("status", run)),
      /First: one/,
    );
    await machine.root.undo(run);
    assert.deepEqual([
      await machine.entry("passwd", "north"),
      await machine.entry("passwd", "south"),
    ], [undefined, undefined]);
  },
  ROOT,
);

test(
  "every row is checked and shown first, and one bad row stops them all",
  async () => {
    const { root, entry } = await sharedMachine();
    const rows = [
      "good,,,",
      "ada,,,",
      "a:b,,,",
      "good,,,",
      "east,unknown,,",
      "west,,01/02/2030,",
      ",lim,,",
      "zero,,,0",
    ];
    const data = {
      file: latin1(`user,groups,expires,uid\n${rows.join("\n")}`),
    };
    const { form } = await root.form("ImportUsersTask", { data });
    const checks = form.find(({ node }) => node?.type === "table").node.rows
      .map((cells) => `${cells[0]} ${cells.at(-1).text}`);
    const expected = [
      /^2 Ready/,
      /^3 .*already a user ada/,
      /^4 Use the letters/,
      /^5 .*also on line 2/,
      /^6 .*no group unknown/,
      /^7 .*day or the month/,
      /^8 User name is required/,
      /^9 .*belongs to root/,
    ];
    expected.forEach((pattern, index) => assert.match(checks[index], pattern));
    await assert.rejects(root.run("ImportUsersTask", data), {
      code: 400,
      field: "file",
      reason: /^Line 3: .*Line 7: .*And 2 more/,
    });
    assert.equal(await entry("passwd", "good"), undefined);

    await root.run("ImportUsersTask", {
      file: latin1("user,expires\nwest,01/02/2030"),
      dateOrder: "monthFirst",
    });
    assert.equal(
      (await root.attrs("UserAccountCategory", "west")).expires,
      "2030-01-02",
    );
  },
  ROOT,
);

test(
  "an automatic uid does not take one that a later row names, and the preview has the warnings",
  async () => {
    const { root, sh, entry } = await sharedMachine();
    const next = (await sh("useradd probe; id -u probe; userdel probe")).trim();
    const data = { file: latin1(`user,uid,Büro\nanyone,,1\nchosen,${next},2`) };
    const { warning } = await root.tasks("preview", {
      task: "ImportUsersTask",
      data,
    });
    assert.match(warning, /windows-1252.*not used: Büro/);
    await root.run("ImportUsersTask", data);
    assert.equal((await entry("passwd", "chosen"))[2], next);
    assert.ok(await entry("passwd", "anyone"));
  },
  ROOT,
);
