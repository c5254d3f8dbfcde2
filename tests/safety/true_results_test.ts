// After a failure, the result says what stands from looking at the system.
import { assert, shared, test } from "@tickbird/testing";
import { startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";
import {
  scriptPlugin,
  scriptRun,
  scriptStep as step,
} from "../support/script_plugin.ts";

const user = { type: "user" };
const name = { type: "text", pattern: "\\w+" };
const PLUGIN = scriptPlugin({
  blind: {},
  onUser: { params: { user }, unchangedExitCodes: [9] },
  onPath: { params: { path: { type: "path", under: "/srv" } } },
  onSetting: { params: { name }, look: "setting" },
  inUtc: { utc: true },
  asUser: { params: { user }, runAs: "user" },
}, {
  queries: {
    setting: { program: "/bin/cat", args: ["/srv/{name}"], params: { name } },
  },
});

const sharedMachine = shared(() =>
  startMachine({
    plugins: [PLUGIN],
    prepare: "ln -sf /usr/share/zoneinfo/Asia/Tokyo /etc/localtime",
    env: { https_proxy: "http://127.0.0.1:9", UNRELATED: "set", TZ: "" },
  })
);
const onMachine = (name, body) =>
  test(name, async () => body(await sharedMachine()), needs("root"));

async function outcomeOf({ root }, ...steps) {
  const { run } = await root.tasks("run", scriptRun(...steps)).catch((error) =>
    error
  );
  const { outcome, problem, steps: logged } = await root.tasks("status", {
    run,
  });
  const states = logged.map(({ state, left, rollback }) =>
    [rollback && "undo", state, left].filter(Boolean).join(" ")
  );
  return { outcome, states, reason: problem?.reason, output: logged[0].output };
}

onMachine(
  "what a failing step did to an account, a path or a setting is reversed",
  async (machine) => {
    await machine.sh("echo old >/srv/colour");
    const halfDone = [
      step("onUser", 'useradd -G sudo "$1"; exit 12', {
        user: "half",
        undo: 'userdel "$1"',
      }),
      step("onPath", 'mkdir "$1"; exit 1', {
        path: "/srv/half",
        undo: 'rmdir "$1"',
      }),
      step("onSetting", 'echo new >"/srv/$1"; exit 1', {
        name: "colour",
        undo: 'echo old >"/srv/$1"',
      }),
    ];
    for (const failing of halfDone) {
      const { outcome, states } = await outcomeOf(machine, failing);
      assert.deepEqual([outcome, ...states], [
        "failed",
        "failed reversed",
        "undo done",
      ], failing.command);
    }
    assert.equal(
      await machine.sh("id half || ls /srv/half || cat /srv/colour"),
      "old",
    );
  },
);

onMachine(
  "the inverse of a step that changed nothing is not run",
  async (machine) => {
    const undo = 'userdel "$1"';
    const untouched = await outcomeOf(
      machine,
      step("onUser", "exit 1", { user: "lim", undo }),
    );
    assert.deepEqual([untouched.outcome, ...untouched.states], [
      "failed",
      "failed",
    ]);
    // Someone else takes the name first, and the program says with its exit code that it did nothing.
    const beaten = await outcomeOf(
      machine,
      step("onUser", 'useradd "$1"; useradd "$1"', { user: "theirs", undo }),
    );
    assert.deepEqual(beaten.states, ["failed nothing"]);
    await machine.sh("id lim; id theirs");
    assert.deepEqual(
      (await outcomeOf(machine, step("blind", "exit 1", { undo: "true" })))
        .states,
      ["failed"],
    );
  },
);

onMachine(
  "a rollback that fails, or only claims to have worked, is an outcome of its own",
  async (machine) => {
    const made = (user, undo) => step("onUser", 'useradd "$1"', { user, undo });
    const fails = step("blind", "exit 1");
    const failed = await outcomeOf(machine, made("stays", "exit 3"), fails);
    assert.deepEqual([failed.outcome, ...failed.states], [
      "rollbackFailed",
      "done",
      "failed",
      "undo failed",
    ]);
    assert.match(
      failed.reason,
      /The rollback failed\. Not as before the run: user stays$/,
    );

    const claimed = await outcomeOf(machine, made("hides", "true"), fails);
    assert.deepEqual([claimed.outcome, ...claimed.states], [
      "rollbackFailed",
      "done",
      "failed",
      "undo done",
    ]);
    assert.match(claimed.reason, /user hides$/);

    const grumbled = await outcomeOf(
      machine,
      made("goes", 'userdel "$1"; exit 12'),
      fails,
    );
    assert.deepEqual([grumbled.outcome, grumbled.states[0]], [
      "failed",
      "reversed",
    ]);
  },
);

onMachine(
  "a failing step without an inverse is said to stand in part",
  async (machine) => {
    const { outcome, states, reason } = await outcomeOf(
      machine,
      step("onUser", 'useradd "$1"; exit 1', { user: "part" }),
    );
    assert.deepEqual([outcome, ...states], ["failed", "failed changes"]);
    assert.match(reason, /Not as before the run: user part$/);
  },
);

onMachine(
  "a command has the machine's zone and its user's home, and as root the proxy",
  async (machine) => {
    const script = 'echo "$(date +%Z) $HOME $https_proxy $UNRELATED"';
    const said = async (...words) =>
      (await outcomeOf(machine, step(...words))).output.trim();
    assert.equal(await said("blind", script), "JST /root http://127.0.0.1:9");
    assert.match(await said("inUtc", script), /^UTC /);
    assert.equal(
      await said("asUser", script, { user: "lim" }),
      "JST /home/lim",
    );
  },
);

onMachine(
  "a path cannot be led out of its folder by a link",
  async ({ root, sh }) => {
    await sh(`mkdir -p /etc/outside /srv/links/real; cd /srv/links
    ln -s /etc/outside out; ln -s /etc/outside/new last; ln -s real in; ln -s in/../../../etc/outside round; ln -s loop loop`);
    const write = (path) =>
      root.tasks(
        "run",
        scriptRun(step("onPath", 'echo >"$1"', { path: `/srv/links/${path}` })),
      );
    for (const path of ["out/new", "last", "round/new", "loop/new"]) {
      await assert.rejects(write(path), {
        code: 403,
        reason: /symbolic link that leads out of \/srv/,
      }, path);
    }
    await write("in/new");
    assert.equal(
      await sh("ls /etc/outside /srv/links/real | xargs"),
      "/etc/outside: /srv/links/real: new",
    );
  },
);

onMachine(
  "root follows no link that a folder's owner plants after the check",
  async (machine) => {
    await machine.sh(
      `mkdir -p /etc/elsewhere /srv/open/mounted; chown lim /srv/open
    mount -t tmpfs none /srv/open/mounted`,
    );
    for (const path of ["/srv/open/file", "/srv/open/mounted/file"]) {
      const write = (first) =>
        outcomeOf(
          machine,
          step("onPath", `${first}; echo hello >"$1"`, { path }),
        );
      assert.match(
        (await write('ln -s /etc/elsewhere/file "$1"')).output,
        /Too many levels of symbolic links/,
        path,
      );
      await machine.sh(`rm ${path}`);
      assert.equal((await write("true")).outcome, "succeeded");
      assert.equal(await machine.sh(`ls /etc/elsewhere; cat ${path}`), "hello");
    }
  },
);

onMachine(
  "a failing step that changed a file but not its size is reversed too",
  async (machine) => {
    await machine.sh("echo port=22 >/srv/ports");
    const { states } = await outcomeOf(
      machine,
      step("onPath", 'echo port=99 >"$1"; exit 1', {
        path: "/srv/ports",
        undo: 'echo port=22 >"$1"',
      }),
    );
    assert.deepEqual([...states, await machine.sh("cat /srv/ports")], [
      "failed reversed",
      "undo done",
      "port=22",
    ]);
  },
);

onMachine(
  "in a user's folder, a link that stays inside works, and a planted one is not followed",
  async (machine) => {
    await machine.sh(
      `mkdir -p /etc/far /srv/site/one /srv/gone; cd /srv/site; ln -s one current; ln -s /etc/far/x index
    chown -hR lim /srv/site /srv/gone`,
    );
    const outcome = async (script, path) =>
      (await outcomeOf(machine, step("onPath", script, { path }))).outcome;
    assert.deepEqual([
      await outcome('echo hello >"$1"', "/srv/site/current/page"),
      await outcome('echo hello >"$1/index"', "/srv/site"),
      await outcome('rmdir "$1"', "/srv/gone"),
    ], ["succeeded", "failed", "succeeded"]);
    assert.equal(
      await machine.sh("ls /etc/far; cat /srv/site/one/page"),
      "hello",
    );
  },
);
