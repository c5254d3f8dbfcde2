// What release 0.1.0 stored as undoable can be undone after an upgrade.
import { assert, shared, test } from "@tickbird/testing";
import { inProduct } from "../../host/cli/places/paths.ts";
import { needs } from "../support/needs.ts";
import { readRecording, startUpgraded } from "./old_runs/recording.ts";
import { keyFile, keyLine, lookAt, SCENES } from "./old_runs/scenes.ts";

const NEEDS = needs("root", "ssh-keygen");
const upgraded = shared(startUpgraded);
const [a, b, c, e] = ["a", "b", "c", "e"].map(keyLine);
const keysOf = async ({ attempt }, user) =>
  (await attempt(`cat ${keyFile(user)}`)).stdout;

/** Release 0.1.0 never stored these as an inverse. */
const NO_INVERSES = ["makeKeyFolder", "makeKeyFile"];

test("every bundled command takes the parameters that 0.1.0 may have stored for it", () => {
  const faults = Object.entries(readRecording().commands).flatMap(
    ([path, commands]) => {
      const { permissions, formerCalls = [] } = JSON.parse(
        Deno.readTextFileSync(inProduct(path)),
      );
      return Object.entries(commands).filter(([name, json]) => {
        const [then, now] = [JSON.parse(json), permissions.commands[name]];
        const isTranslated = formerCalls.some(({ command, params }) =>
          command === name &&
          `${Object.keys(params).sort()}` === `${Object.keys(then).sort()}`
        );
        if (isTranslated || NO_INVERSES.includes(name)) return false;
        return !now ||
          Object.entries({ ...then, ...now.params }).some((
            [key, { optional }],
          ) =>
            key in then
              ? JSON.stringify(then[key]) !== JSON.stringify(now.params?.[key])
              : !optional
          );
      }).map(([name]) => `${path}: ${name}`);
    },
  );
  assert.deepEqual(faults, []);
});

test(
  "an added SSH key is removed wherever it now stands, and no other",
  async () => {
    const machine = await upgraded();
    const { root, runs, sh } = machine;
    await root.undo(runs.first);
    assert.equal(await keysOf(machine, "first"), "");

    await sh(`sed -i '1i # Once: ${b}' ${keyFile("adder")}`);
    await root.run("AddSshKeyTask", { key: e }, "adder");
    await root.undo(runs.adder);
    assert.equal(await keysOf(machine, "adder"), `# Once: ${b}\n${a}\n${e}\n`);
  },
  NEEDS,
);

test(
  "a removed SSH key comes back on a line of its own, with each of its copies",
  async () => {
    const machine = await upgraded();
    const { root, runs, sh } = machine;
    await sh(`truncate --size=-1 ${keyFile("remover")}`);
    await root.undo(runs.remover);
    assert.equal(
      await keysOf(machine, "remover"),
      `# Keys\nno-pty ${b} \r\n${c}\n${a}\n`,
    );
    await root.undo(runs.copier);
    assert.equal(await keysOf(machine, "copier"), `${b}\n${a}\nno-pty ${a}\n`);
  },
  NEEDS,
);

test("the runs on users and groups are undone, oldest first", async () => {
  const machine = await upgraded();
  for (const [name, scene] of Object.entries(SCENES)) {
    if (!scene.look) continue;
    const { before } = machine.runs[name];
    assert.notEqual(await lookAt(machine, scene), before, name);
    await machine.root.undo(machine.runs[name]);
    const now = await lookAt(machine, scene);
    assert.equal(now, before, name);
  }
}, NEEDS);

test("a grant, a revoked grant and an API key are undone", async () => {
  const { root, runs } = await upgraded();
  const grantees = async () =>
    (await root.list("GrantCategory")).map(({ attrs }) => attrs.grantee);
  assert.deepEqual(await grantees(), ["first"]);
  await root.undo(runs.granted);
  await root.undo(runs.revoked);
  assert.deepEqual(await grantees(), ["adder"]);
  assert.equal((await root.list("KeyCategory")).length, 1);
  await root.undo(runs.registered);
  assert.deepEqual(await root.list("KeyCategory"), []);
}, NEEDS);

test(
  "a namesake gets no key, and a key that is gone is not removed again",
  async () => {
    await using machine = await startUpgraded();
    const { root, runs, sh } = machine;
    await sh("userdel --remove remover; useradd --create-home remover");
    await sh(`su remover -c 'mkdir ~/.ssh; echo ${e} >${keyFile("remover")}'`);
    await assert.rejects(root.undo(runs.remover), {
      code: 409,
      reason: /remover has changed since/,
    });
    assert.equal(await keysOf(machine, "remover"), `${e}\n`);

    await sh(`printf '%s\\n' '${a}' '${e}' >${keyFile("adder")}`);
    await assert.rejects(root.undo(runs.adder), {
      code: 409,
      reason: /authorized_keys/,
    });
    assert.equal(await keysOf(machine, "adder"), `${a}\n${e}\n`);
  },
  NEEDS,
);
