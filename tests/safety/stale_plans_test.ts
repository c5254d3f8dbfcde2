// A plan, and an undo, must still be true when they run.
import { assert, shared, test, until } from "@tickbird/testing";
import { passwordOf, startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";
import { NOTES } from "./notes_plugin.ts";

const sharedMachine = shared(() => startMachine({ plugins: [NOTES] }));
const onMachine = (name, body) =>
  test(name, async () => {
    const machine = await sharedMachine();
    await machine.sh("rm -rf /srv/*; touch /srv/a.notes /srv/b.notes");
    await body(machine);
  }, needs("root"));

const start = (socket, task, data, more) =>
  socket.tasks("run", { task, data, wait: false, ...more });
const ended = (socket, started) =>
  until(async () => {
    const run = await socket.tasks("status", started);
    return run.outcome !== "running" && run;
  });
const add = (word, book = "a") => ({ word, book });

/** Holds up the plugin's runs until the function that it gives is called. */
async function hold({ root, sh }) {
  await start(root, "WaitTask", {});
  return () => sh("touch /srv/go");
}

onMachine(
  "runs that are sent at once are each planned on what the others left",
  async ({ root, sh }) => {
    const words = ["one", "two", "three", "four", "five", "six"];
    await Promise.all(words.map((word) => root.run("AddNoteTask", add(word))));
    assert.deepEqual(
      (await sh("cat /srv/a.notes")).split("\n").sort(),
      words.toSorted(),
    );
  },
);

onMachine(
  "a waiting run whose commands are no longer the confirmed ones does not run",
  async (machine) => {
    const { root, sh } = machine;
    const release = await hold(machine);
    const confirmed = async (data) => {
      const { digest } = await root.tasks("preview", {
        task: "AddNoteTask",
        data,
      });
      return start(root, "AddNoteTask", data, { digest });
    };
    const started = [
      await confirmed(add("one")),
      await confirmed(add("two")),
      await confirmed(add("three", "b")),
    ];
    await release();
    const [first, second, third] = await Array.fromAsync(
      started,
      (run) => ended(root, run),
    );
    assert.deepEqual([first.outcome, second.outcome, third.outcome], [
      "succeeded",
      "failed",
      "succeeded",
    ]);
    assert.match(second.problem.reason, /changed since the preview/);
    assert.deepEqual(second.steps.map(({ state }) => state), ["skipped"]);
    assert.equal(await sh("cat /srv/a.notes /srv/b.notes"), "one\nthree");
  },
);

onMachine(
  "the log and the undo of a run that was planned again are those of the new plan",
  async (machine) => {
    const { root, sh } = machine;
    const release = await hold(machine);
    const started = await start(root, "AddNoteTask", add("late"));
    await sh("echo early >/srv/a.notes");
    await release();
    assert.equal((await ended(root, started)).steps[0].stdin, "early\nlate\n");
    await until(async () =>
      (await root.view("run", { id: started.run })).canUndo
    );
    await root.undo(started);
    assert.equal(await sh("cat /srv/a.notes"), "early");
  },
);

onMachine(
  "an undo that would overwrite a later run needs its warning confirmed",
  async ({ root, sh }) => {
    const first = await root.run("AddNoteTask", add("one"));
    await root.run("AddNoteTask", add("elsewhere", "b"));
    const unwarned = await root.tasks("preview_undo", first);
    assert.equal(unwarned.warning, undefined);

    await root.run("AddNoteTask", add("two"));
    const refusal = {
      code: 409,
      reason: /may overwrite what a later run did .*Add note.*two/,
    };
    await assert.rejects(root.undo(first), refusal);
    await assert.rejects(
      root.tasks("undo", { ...first, digest: unwarned.digest }),
      refusal,
    );
    assert.equal(await sh("cat /srv/a.notes"), "one\ntwo");
    const { warning, digest } = await root.tasks("preview_undo", first);
    assert.match(warning, refusal.reason);
    await root.tasks("undo", { ...first, digest });
    assert.equal(await sh("cat /srv/a.notes"), "");
  },
);

onMachine(
  "undoing the later run first leaves nothing to warn of",
  async ({ root, sh }) => {
    const first = await root.run("AddNoteTask", add("one"));
    await root.undo(await root.run("AddNoteTask", add("two")));
    await root.undo(first);
    assert.equal(await sh("cat /srv/a.notes"), "");
  },
);

onMachine(
  "a waiting undo is checked again when its turn comes",
  async (machine) => {
    const { root, sh } = machine;
    const first = await root.run("AddNoteTask", add("one"));
    const release = await hold(machine);
    const undoing = await root.tasks("undo", { ...first, wait: false });
    await sh("echo edited >/srv/a.notes");
    await release();
    assert.match(
      (await ended(root, undoing)).problem.reason,
      /one has changed since/,
    );
    assert.equal(await sh("cat /srv/a.notes"), "edited");
  },
);

onMachine(
  "a waiting run outlives the Basic request that started it, but not its owner's rights",
  async (machine) => {
    const { root, sh } = machine;
    await machine.addUser("eve", "-G sudo");
    const release = await hold(machine);
    const [kept, lost] = await Array.fromAsync(["ada", "eve"], async (name) => {
      const body = {
        action: "run",
        task: "AddNoteTask",
        data: add(name),
        wait: false,
      };
      return (await machine.rest("sysadm/tasks", {
        auth: [name, passwordOf(name)],
        body,
      })).args;
    });
    await sh("gpasswd -d eve sudo");
    await release();
    assert.deepEqual([
      (await ended(root, kept)).outcome,
      (await ended(root, lost)).outcome,
    ], ["succeeded", "failed"]);
    assert.equal(await sh("cat /srv/a.notes"), "ada");
  },
);

onMachine(
  "neither a preview nor a waiting run holds for a namesake with the same uid",
  async (machine) => {
    const { root, sh } = machine;
    await machine.addUser("twin", "-u 2001");
    const data = { user: "twin", group: "users" };
    const { digest } = await root.tasks("preview", { task: "JoinTask", data });
    const release = await hold(machine);
    const waiting = await start(root, "JoinTask", data);
    await sh("userdel -r twin");
    await machine.addUser("twin", "-u 2001");
    await release();
    assert.match(
      (await ended(root, waiting)).problem.reason,
      /user twin .* deleted or renamed/,
    );
    await assert.rejects(start(root, "JoinTask", data, { digest }), {
      code: 409,
      field: "digest",
    });
    assert.equal(await sh("id -Gn twin"), "twin");
  },
);

onMachine(
  "an undo gives a namesake nothing, and a namesake sees none of the old runs",
  async (machine) => {
    const { root, sh } = machine;
    await machine.addUser("user1", "-u 2002 -G sudo");
    const own = await (await machine.as("user1")).tasks("run", {
      task: "AddNoteTask",
      data: add("mine"),
      requestId: "1",
    });
    const demoted = await root.run("ModifyGroupTask", {
      members: { remove: ["user1"] },
    }, "sudo");
    await sh("userdel -r user1");
    await machine.addUser("user1", "-u 2002");

    await assert.rejects(root.undo(demoted), {
      code: 409,
      reason: /user user1 .* deleted or renamed/,
    });
    assert.equal(await sh("id -Gn user1"), "user1");
    const namesake = await machine.as("user1");
    await assert.rejects(namesake.tasks("status", own), { code: 404 });
    await assert.rejects(
      namesake.tasks("run", {
        task: "AddNoteTask",
        data: add("mine"),
        requestId: "1",
      }),
      { code: 403 },
    );
    await until(async () =>
      (await namesake.list("ActivityCategory")).map(({ attrs }) =>
        attrs.outcome
      ).join() === "refused"
    );
    assert.equal((await root.attrs("ActivityCategory", own.run)).user, "user1");
  },
);

onMachine(
  "an account that an undo has brought back is the one that earlier runs were for",
  async (machine) => {
    const { root, sh } = machine;
    await machine.addUser("first");
    const joined = await root.run("JoinTask", {
      user: "first",
      group: "users",
    });
    const renamed = await root.run("ModifyUserAccountTask", {
      userName: "second",
    }, "first");
    await assert.rejects(root.undo(joined), { code: 409 });
    await root.undo(renamed);
    await root.undo(joined);
    assert.equal(await sh("id -Gn first"), "first");
  },
);

test(
  "a namesake that was made while no server ran is told by its uid or its home",
  async () => {
    await using machine = await startMachine({ plugins: [NOTES] });
    const runs = {};
    for (const [index, user] of ["same", "uid", "home"].entries()) {
      await machine.addUser(user, `-u 210${index}`);
      runs[user] = await machine.root.run("JoinTask", { user, group: "users" });
    }
    await machine.signal("TERM");
    await machine.exited;
    await machine.sh(
      "userdel uid; useradd -u 2200 -G users uid; userdel -r home; useradd -m -u 2102 -G users home",
    );
    const root = await (await machine.startAgain()).starter();
    await root.undo(runs.same);
    for (const user of ["uid", "home"]) {
      await assert.rejects(root.undo(runs[user]), {
        code: 409,
        reason: /deleted or renamed/,
      }, user);
    }
  },
  needs("root"),
);

onMachine(
  "an undo does not silently take back what another undo has restored",
  async ({ root, sh }) => {
    await sh("echo old >/srv/a.notes");
    const cleared = await root.run("ClearTask", {});
    const added = await root.run("AddNoteTask", add("one"));
    await root.undo(cleared);
    await assert.rejects(root.undo(added), {
      code: 409,
      reason: /may overwrite .*Clear/,
    });
    assert.equal(await sh("xargs </srv/a.notes"), "one old");
  },
);

onMachine(
  "an inverse that removes a new account can name no other, then or later",
  async ({ root, sh, addUser }) => {
    await assert.rejects(root.run("PretendTask", { user: "lim" }), {
      code: 409,
      reason: /user lim already exists/,
    });
    const run = await root.run("PretendTask", { user: "carol" });
    await addUser("carol");
    await assert.rejects(root.undo(run), {
      code: 409,
      reason: /a new user carol/,
    });
    await sh("id lim; id carol");
  },
);

test(
  "a home that is restored from a copy does not make its owner a namesake",
  async () => {
    await using machine = await startMachine({ plugins: [NOTES] });
    const run = await machine.root.run("JoinTask", {
      user: "lim",
      group: "users",
    });
    await machine.sh("cd /home; cp -a lim copy; rm -r lim; mv copy lim");
    await machine.signal("TERM");
    await machine.exited;
    await (await (await machine.startAgain()).starter()).undo(run);
    assert.equal(await machine.sh("id -Gn lim"), "lim");
  },
  needs("root"),
);
