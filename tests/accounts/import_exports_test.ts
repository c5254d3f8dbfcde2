import { assert, shared, test } from "@tickbird/testing";
import { accountFiles, startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";
import { utf8 } from "./import_reading.ts";
import * as samples from "./import_samples.ts";

const { NEWUSERS, ...EXPORTS } = samples;
const ROOT = needs("root");
const sharedMachine = shared(startMachine);
const TASK = "ImportUsersTask";
const fileOf = (text) => utf8(text).toBase64();

test(
  "each export makes the accounts of its active people, and no others",
  async () => {
    const machine = await sharedMachine();
    const before = (await machine.sh("cut -d: -f1 /etc/passwd")).split("\n");
    const warnings = [];
    for (const text of Object.values(EXPORTS)) {
      warnings.push(
        (await machine.root.run(TASK, { file: fileOf(text) })).warning,
      );
    }
    const made = (await machine.sh("cut -d: -f1,5 /etc/passwd")).split("\n")
      .slice(before.length);
    assert.deepEqual(made.sort(), [
      "esnipe:Eva Snipe",
      "icrane:Ines Crane",
      "jegret:Jo Egret",
      "jpipit:Jörg Pipit",
      "lswift:Lena Swift",
      "mayas:Maya Stork",
      "vlark:Vera Lark",
      "zoe.finch:Zoë Finch",
    ]);
    assert.equal((await machine.entry("shadow", "zoe.finch"))[1], "!");
    assert.equal((await machine.entry("shadow", "icrane"))[2], "0");
    assert.equal((await machine.entry("shadow", "jpipit"))[7], "25597");
    await machine.as("vlark", "Calm-4-river");
    assert.match(warnings.join(), /Left out \(disabled, .*\): oheron\./);
    assert.match(warnings.join(), /placeholder .* none: zoe\.finch\./);
  },
  ROOT,
);

test(
  "a newusers file makes its groups as newusers does, and one undo takes all away",
  async () => {
    const machine = await sharedMachine();
    const before = await accountFiles(machine);
    const run = await machine.root.run(TASK, { file: fileOf(NEWUSERS) });
    assert.match(run.warning, /groups are made too: avocet, waders\./);
    assert.equal(
      await machine.sh(
        "getent passwd avocet; id -g bittern; for u in bittern curlew dunlin; do id -gn $u; done; getent shadow curlew dunlin | cut -d: -f2",
      ),
      "avocet:x:4101:4201:Ada Avocet,Room 2,,:/home/avocet:/bin/sh\n4201\navocet\nwaders\ndunlin\n!\n!",
    );
    await machine.as("avocet", '"Tide,9;pool');
    await assert.rejects(
      machine.root.run(TASK, { file: fileOf("shag:::smew:::\nsmew::::::") }),
      { code: 400, reason: /^Line 2: Another row names this user’s own group/ },
    );
    await machine.root.undo(run);
    assert.equal(await accountFiles(machine), before);
  },
  ROOT,
);

test(
  "a newusers file that fails half-way leaves neither accounts nor groups",
  async () => {
    const machine = await sharedMachine();
    await machine.sh("touch /srv/no-folder");
    const before = await accountFiles(machine);
    const file = fileOf(
      "knot:::4301:::\nruff:::4302::/srv/no-folder/ruff:\nstint:::4303:::",
    );
    await assert.rejects(machine.root.run(TASK, { file }), {
      reason: /no-folder/,
    });
    assert.equal(await accountFiles(machine), before);
  },
  ROOT,
);

test(
  "a real hash stops the import, or is dropped, and never signs anyone in",
  async () => {
    const { root, sh, entry } = await sharedMachine();
    const hash = await sh(
      "useradd probe; echo probe:Moss-3-stone | chpasswd -c SHA512; getent shadow probe | cut -d: -f2; userdel probe",
    );
    const file = fileOf(`user,password\ngrebe,${hash}`);
    await assert.rejects(root.run(TASK, { file }), {
      code: 400,
      reason: /^Line 2: The password is a hash.*hashes=drop/,
    });
    const { warning } = await root.run(TASK, { file, hashes: "drop" });
    assert.match(warning, /only a hash .* none: grebe\./);
    assert.equal((await entry("shadow", "grebe"))[1], "!");
  },
  ROOT,
);

test(
  "two addresses that give one name stop the import until one is left out",
  async () => {
    const { root, entry } = await sharedMachine();
    const file = fileOf(
      "Email,Full name\nsam@example.org,Sam One\nSam@example.net,Sam Two",
    );
    await assert.rejects(root.run(TASK, { file }), {
      reason:
        /^Line 3: Sam@example.net gives the user name sam, as does sam@example.org on line 2/,
    });
    await assert.rejects(root.run(TASK, { file, skipLines: "two" }), {
      field: "skipLines",
      reason: /line numbers/,
    });
    await root.run(TASK, { file, skipLines: "2" });
    assert.equal((await entry("passwd", "sam"))[4], "Sam Two");
  },
  ROOT,
);

test(
  "the Form offers the file's columns, and shows no cell of a row that may be a person's",
  async () => {
    const { root, entry } = await sharedMachine();
    const file = fileOf("Person;Kennung\nRita Rail;rail");
    async function offered(data) {
      const { form } = await root.form(TASK, { data: { file, ...data } });
      return form.flatMap(({ parts = [] }) => parts)
        .find(({ name }) => name === "userNameColumn").choices
        .map(({ label }) => label);
    }
    assert.deepEqual(await offered(), ["Automatic", "Column 1", "Column 2"]);
    assert.deepEqual(await offered({ headings: "yes" }), [
      "Automatic",
      "Person",
      "Kennung",
    ]);
    await assert.rejects(root.run(TASK, { file, headings: "yes" }), {
      field: "userNameColumn",
      reason: /from: “Person”, “Kennung”/,
    });
    await root.run(TASK, {
      file,
      userNameColumn: "Kennung",
      fullNameColumn: "1",
    });
    assert.equal((await entry("passwd", "rail"))[4], "Rita Rail");
  },
  ROOT,
);

test(
  "a preview says what a number or a path from elsewhere means here",
  async () => {
    const { root } = await sharedMachine();
    const { warning } = await root.tasks("preview", {
      task: TASK,
      data: { file: fileOf("skua:x:4401:27::/home/dana:") },
    });
    assert.match(warning, /administrators: skua\..*27 \(sudo\).*\/home\/dana/);
  },
  ROOT,
);

test(
  "a preview names the rules of sudo that a new name would come by",
  async () => {
    const { root, sh } = await sharedMachine();
    await sh(
      "mkdir -p /etc/sudoers.d; echo 'twite ALL=(ALL) ALL' >/etc/sudoers.d/old",
    );
    const { warning } = await root.tasks("preview", {
      task: TASK,
      data: { file: fileOf("Email\ntwite@example.org") },
    });
    assert.match(warning, /twite.*\/etc\/sudoers\.d\/old/);
  },
  ROOT,
);
