// A change that is reverted unless someone keeps it.
import { assert, shared, test, until } from "@tickbird/testing";
import { startContainer } from "../support/container.ts";
import { FILES } from "../support/files_plugin.ts";
import { startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";
import { TICKBIRD } from "../support/server.ts";

const RESET = "mkdir -p /srv/conf; echo safe >/srv/conf/f";
const sharedMachine = shared(() => startMachine({ plugins: [FILES] }));
const container = shared(() => startContainer({ plugins: [FILES] }));
const on = (make, need) => (name, body) =>
  test(name, async () => {
    const machine = await make();
    await machine.sh(RESET);
    await body(machine);
  }, needs(need));
const [onMachine, inContainer] = [
  on(sharedMachine, "root"),
  on(container, "container"),
];

const risk = (socket, { revertAfter, ...data } = {}) =>
  socket.tasks("run", {
    task: "RiskyTask",
    data: { name: "f", text: "risky\n", ...data },
    revertAfter,
  });
const content = ({ sh }) => sh("cat /srv/conf/f");
const stateOf = async (socket, run) =>
  (await socket.tasks("status", run)).probation?.state;
async function reverted(machine, run) {
  await until(async () => await stateOf(machine.root, run) === "reverted");
  const { undoneBy } = await machine.root.tasks("status", run);
  const { outcome, undoes } = await machine.root.tasks("status", {
    run: undoneBy,
  });
  assert.deepEqual([outcome, undoes], ["succeeded", run.run]);
}

onMachine(
  "a change that nobody keeps is reverted, with its last step, and that is logged",
  async (machine) => {
    const run = await risk(machine.root, {
      revertAfter: 1,
      reload: "cat /srv/conf/f >>/srv/loaded",
    });
    assert.equal(run.revertAfter, 1);
    await reverted(machine, run);
    assert.equal(await machine.sh("xargs </srv/loaded"), "risky safe");
    const { undoneBy } = await machine.root.tasks("status", run);
    assert.match(
      (await machine.root.tasks("status", { run: undoneBy })).steps[0].file
        .diff,
      /^-risky\n\+safe$/m,
    );
    await assert.rejects((await machine.starter()).tasks("keep", run), {
      code: 409,
      reason: /kept or reverted/,
    });
  },
);

onMachine(
  "only a connection that was made after the change keeps it, and only its owner's or an administrator's",
  async (machine) => {
    const run = await risk(machine.root);
    assert.equal(run.revertAfter, 90);
    const [{ id, title }] = (await machine.root.view("probation")).pending;
    assert.deepEqual([id, title], [run.run, "Risky Edit"]);
    await assert.rejects(machine.root.tasks("keep", run), {
      code: 409,
      reason: /connection that was made after/,
    });
    const lim = await machine.as("lim");
    assert.deepEqual((await lim.view("probation")).pending, []);
    await assert.rejects(lim.tasks("keep", run), { code: 404 });

    await (await machine.as("ada")).tasks("keep", run);
    assert.deepEqual((await machine.root.tasks("status", run)).probation, {
      seconds: 90,
      state: "kept",
      by: "ada",
    });
    await until(async () =>
      !(await machine.processes()).some(({ args }) => args.includes(" guard "))
    );
    assert.equal(await content(machine), "risky");
  },
);

onMachine(
  "zero keeps at once, a failed run has no countdown, and one that cannot be undone refuses it",
  async (machine) => {
    const { root } = machine;
    assert.equal(
      await stateOf(root, await risk(root, { revertAfter: 0 })),
      undefined,
    );
    const { run } = await risk(root, { text: "other", then: "false" }).catch((
      error,
    ) => error);
    assert.equal(await stateOf(root, { run }), undefined);
    assert.deepEqual((await root.view("probation")).pending, []);
    const final = {
      task: "SetPasswordTask",
      operands: ["lim"],
      data: { password: "A new long password" },
      revertAfter: 5,
    };
    await assert.rejects(root.tasks("run", final), {
      code: 400,
      field: "revertAfter",
    });
  },
);

onMachine(
  "reverting one change first reverts the later ones that build on it",
  async (machine) => {
    const [first, second] = [
      await risk(machine.root),
      await risk(machine.root, { text: "riskier\n" }),
    ];
    await machine.root.tasks("revert", first);
    await reverted(machine, second);
    assert.equal(await content(machine), "safe");
  },
);

onMachine(
  "a revert leaves a later edit alone, and says that it failed",
  async (machine) => {
    const run = await risk(machine.root);
    await machine.sh("echo by hand >/srv/conf/f");
    await assert.rejects(machine.root.tasks("revert", run), {
      reason: /f has changed since/,
    });
    assert.deepEqual(
      [await stateOf(machine.root, run), await content(machine)],
      ["revertFailed", "by hand"],
    );
  },
);

onMachine(
  "an undo of a change that has not been kept is its revert, and cannot bring it back",
  async (machine) => {
    const run = await risk(machine.root);
    const undo = await machine.root.tasks("undo", { ...run, revertAfter: 1 });
    assert.equal(await stateOf(machine.root, undo), undefined);
    await reverted(machine, run);
    assert.deepEqual((await machine.root.view("probation")).pending, []);
    assert.equal(await content(machine), "safe");
  },
);

onMachine(
  "what a failed rollback has left is still reverted",
  async (machine) => {
    const { run } = await risk(machine.root, {
      middle: "true",
      back: "false",
      then: "false",
      revertAfter: 600,
    }).catch((error) => error);
    assert.equal(
      (await machine.root.tasks("status", { run })).outcome,
      "rollbackFailed",
    );
    assert.equal(await content(machine), "risky");
    await assert.rejects(machine.root.tasks("revert", { run }), {
      reason: /sh failed/,
    });
    assert.equal(await content(machine), "safe");
  },
);

onMachine(
  "a revert that lacks an inverse does the rest, and does not claim to be whole",
  async (machine) => {
    const run = await risk(machine.root, {
      middle: "echo nothing",
      pattern: "handle (.+)",
    });
    await assert.rejects(machine.root.tasks("revert", run), {
      reason: /A step stands/,
    });
    assert.deepEqual(
      [await stateOf(machine.root, run), await content(machine)],
      ["revertFailed", "safe"],
    );
  },
);

onMachine(
  "a revert waits for a later run on its file, and not for someone else's slow revert",
  async (machine) => {
    const { root, sh } = machine;
    const waitFor = (name) => `until [ -e /srv/${name} ]; do sleep 0.1; done`;
    const slow = await risk(await machine.as("ada"), {
      name: "other",
      middle: "true",
      back: `touch /srv/begun; ${waitFor("slow")}`,
      revertAfter: 1,
    });
    await sh(waitFor("begun"));
    const first = await risk(root, { revertAfter: 600 });
    const later = await root.tasks("run", {
      task: "RiskyTask",
      data: { name: "f", text: "riskier", then: waitFor("later") },
      wait: false,
    });
    await until(async () => await content(machine) === "riskier");
    const reverting = root.tasks("revert", first);
    await until(() => sh(`ls ${machine.state}/probation/${first.run}.now`));
    await sh("touch /srv/later");
    await reverting;
    await reverted(machine, later);
    assert.deepEqual([await content(machine), await stateOf(root, slow)], [
      "safe",
      "pending",
    ]);
    await sh("touch /srv/slow");
    await reverted(machine, slow);
  },
);

onMachine(
  "an undo can be on probation too, and its revert puts the run back",
  async (machine) => {
    const run = await risk(machine.root, { revertAfter: 0 });
    await reverted(
      machine,
      await machine.root.tasks("undo", { ...run, revertAfter: 1 }),
    );
    assert.equal(await content(machine), "risky");
    await machine.root.tasks("undo", { ...run, revertAfter: 0 });
    assert.equal(await content(machine), "safe");
  },
);

onMachine(
  "any plan that can be undone can be on probation: a grant, or a group's members but not a namesake",
  async (machine) => {
    const { root, sh } = machine;
    const data = { grantee: "dana", privilege: "test.files.edit" };
    await reverted(
      machine,
      await root.tasks("run", {
        task: "GrantPrivilegeTask",
        data,
        revertAfter: 1,
      }),
    );
    await until(async () => (await root.list("GrantCategory")).length === 0);

    await machine.addUser("ex", "-u 2500 -G sudo");
    const demote = () =>
      root.tasks("run", {
        task: "ModifyGroupTask",
        operands: ["sudo"],
        data: { members: { remove: ["ex"] } },
        revertAfter: 600,
      });
    await root.tasks("revert", await demote());
    assert.equal(await sh("id -Gn ex"), "ex sudo");
    const run = await demote();
    await sh("userdel -r ex");
    await machine.addUser("ex", "-u 2500");
    await assert.rejects(root.tasks("revert", run), {
      reason: /user ex .* deleted or renamed/,
    });
    assert.equal(await stateOf(root, run), "revertFailed");
    assert.equal(await sh("id -Gn ex"), "ex");
  },
);

onMachine(
  "the command line says how to keep a change, and asks at a terminal",
  async (machine) => {
    const words = [
      "task",
      "run",
      "RiskyTask",
      "name=f",
      "text=typed",
      "--revert-after",
      "300",
    ];
    const { stdout } = await machine.cli(words);
    const [, run] =
      /reverted in 300 s unless it is kept.*tickbird task keep (\w+)/.exec(
        stdout,
      );
    assert.equal(
      (await machine.cli(["task", "keep", run])).stdout,
      "The change is kept.\n",
    );
    assert.equal((await machine.cli([...words.slice(0, -1), "soon"])).code, 2);

    for (
      const [answer, said, left] of [["no", /has been reverted/, "typed"], [
        "yes",
        /is kept/,
        "asked",
      ]]
    ) {
      const command = [...TICKBIRD, ...words, "--state", machine.state].join(
        " ",
      ).replace("typed", "asked");
      assert.match(
        await machine.sh(`script -qec '${command}' /dev/null`, {
          input: `${answer}\n`,
        }),
        said,
      );
      assert.equal(await content(machine), left);
    }
  },
);

inContainer(
  "the revert happens although the service is stopped, or the broker is killed in the middle of the run",
  async (box) => {
    const stopped = await risk(box.root, { revertAfter: 5 });
    await box.stop();
    await until(async () => await content(box) === "safe");
    await box.reconnect();
    await reverted(box, stopped);

    const then =
      "systemctl mask --runtime tickbird; systemctl kill --signal=KILL tickbird";
    const killed = await box.root.tasks("run", {
      task: "RiskyTask",
      data: { name: "f", text: "x", then },
      revertAfter: 2,
      wait: false,
    });
    await until(() =>
      box.sh("! systemctl is-active tickbird && grep safe /srv/conf/f")
    );
    await box.sh("systemctl unmask --runtime tickbird; systemctl reset-failed");
    await box.reconnect();
    await reverted(box, killed);
  },
);

inContainer(
  "not even root's own link leads to the state folder",
  async (box) => {
    await box.sh("mkdir /srv/a; ln -s /var/lib/tickbird /srv/a/b");
    await assert.rejects(risk(box.root, { kind: "deep" }), {
      code: 403,
      reason: /own files are closed/,
    });
  },
);

inContainer(
  "a guard that is killed is replaced, and a restarted server can still keep the change",
  async (box) => {
    const run = await risk(box.root, { revertAfter: 600 });
    const guard = () => box.sh("pgrep -f 'helper[.]js guard'");
    const first = await guard();
    await box.sh(`kill -KILL ${first}`);
    await until(async () => await guard() !== first);
    await box.sh("systemctl restart tickbird");
    await box.reconnect();
    await box.root.tasks("keep", run);
    assert.deepEqual([await stateOf(box.root, run), await content(box)], [
      "kept",
      "risky",
    ]);
  },
);

inContainer(
  "a reboot reverts it, even if Tickbird is not started at boot and its configuration is faulty",
  async (box) => {
    const run = await risk(box.root, { revertAfter: 600 });
    await box.sh("echo 'no such key' >>/etc/tickbird/tickbird.conf");
    await box.attempt("systemctl mask tickbird; systemctl reboot");
    await assert.rejects(box.bootAgain(), /masked/);
    await until(async () => await content(box) === "safe");
    await box.sh(
      "sed -i '$d' /etc/tickbird/tickbird.conf; systemctl unmask tickbird",
    );
    await box.reconnect();
    await reverted(box, run);
  },
);
