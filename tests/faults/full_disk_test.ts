// The state's disk is full or read-only, before a run or in the middle of one.
import { assert, test, until } from "@tickbird/testing";
import { passwordOf, startNamespace } from "../support/machine.ts";
import { needs } from "../support/needs.ts";
import { startServer } from "../support/server.ts";
import {
  arm,
  commandsLogged,
  commandsThatRan,
  importOf,
  TRIPWIRE,
} from "../support/tripwire.ts";

const ROOT = needs("root");
const WHY = /audit log is unwritable.*full/;

/** Namespaces in which the database has a small disk of its own. */
async function startCramped() {
  const space = await startNamespace();
  const disk = `${space.folder}/state/database`;
  await space.sh(`
    mkdir -p ${disk}; mount -t tmpfs -o size=8m,mode=700 none ${disk}
    ${TRIPWIRE}`);
  return {
    ...space,
    disk,
    fill: `cat /dev/zero >>${disk}/filler 2>/dev/null || true`,
    free: () => space.sh(`rm ${disk}/filler`),
  };
}

test(
  "with the disk full, people still sign in and look, nothing changes, and room is all it takes",
  async () => {
    await using space = await startCramped();
    await space.addUser("ada", "-G sudo");
    await space.addUser("stale");
    await space.sh("chage -d 0 stale");
    await using server = await startServer(space);
    const socket = await server.socket();
    const signIn = (username, more) =>
      socket.call("rpc/auth", {
        username,
        password: passwordOf(username),
        ...more,
      });
    const renew = () =>
      signIn("stale", { newPassword: "Wholly: different 42" });
    const accounts = () => space.sh("cat /etc/passwd /etc/shadow");
    const before = await accounts();
    await space.sh(space.fill);

    await assert.rejects(renew(), { code: 503, reason: WHY });
    await signIn("ada");
    assert.ok(
      (await socket.selectors("UserAccountCategory")).includes("stale"),
    );
    await assert.rejects(socket.tasks("run", importOf("x")), {
      code: 503,
      reason: WHY,
    });
    assert.equal(await accounts(), before);

    await space.free();
    await socket.tasks("run", importOf("x"));
    await renew();
    const [entry] = await socket.list("ActivityCategory");
    assert.deepEqual([entry.attrs.title, entry.attrs.outcome], [
      "Change Expired Password",
      "succeeded",
    ]);
  },
  ROOT,
);

test(
  "a disk that fills during a run stops it, says what stands, and the log catches up",
  async () => {
    await using space = await startCramped();
    await using server = await startServer(space);
    const root = await server.starter();
    const ended = [];
    for (const count of [1, 2, 4, 6]) {
      await arm(space, `after-${count}`, space.fill);
      const reply = await root.tasks("run", importOf(`user${count}`))
        .catch((error) => error);
      if (count < 6) assert.match(reply.reason, WHY);
      else assert.equal(reply.result, "success");

      const run = await root.tasks("status", { run: reply.run });
      assert.equal(run.outcome, count < 6 ? "rollbackFailed" : "succeeded");
      assert.deepEqual(
        run.steps.map(({ state }) => state),
        Array(6).fill("skipped").fill("done", 0, count),
      );
      assert.deepEqual(commandsLogged(run), await commandsThatRan(space));
      await space.sh("pwck -rq; grpck -r");

      const size = () => space.sh(`cat ${space.disk}/*-wal | wc -c`);
      const full = await size();
      await space.free();
      await until(async () => await size() !== full);
      await root.tasks("status", { run: reply.run });
      ended.push(run);
    }

    await server.signal("KILL");
    await server.exited;
    await using next = await startServer(space);
    const again = await next.starter();
    for (const { id, outcome, steps } of ended) {
      const saved = await again.tasks("status", { run: id });
      assert.deepEqual([saved.outcome, saved.steps], [outcome, steps]);
    }
  },
  ROOT,
);

test(
  "a server that cannot write its state does not start, says why in one line, and loses nothing",
  async () => {
    await using space = await startCramped();
    let run;
    {
      await using server = await startServer(space);
      run = await (await server.starter()).tasks("run", importOf("kept"));
    }
    const refusal = (reason) => ({
      stderr: new RegExp(
        `^.*Cannot use the state folder .*${reason}.*\n$`,
        "i",
      ),
    });
    await space.sh(`mount -o remount,ro ${space.disk}`);
    await assert.rejects(startServer(space), refusal("read-only"));
    await space.sh(`mount -o remount,rw ${space.disk}; ${space.fill}`);
    await assert.rejects(startServer(space), refusal("full"));

    await space.free();
    await using server = await startServer(space);
    const { outcome } = await (await server.starter()).tasks("status", run);
    assert.equal(outcome, "succeeded");
  },
  ROOT,
);
