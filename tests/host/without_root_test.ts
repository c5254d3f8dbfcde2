// A server that an ordinary user starts, and the demo.
import { assert, test, until } from "@tickbird/testing";
import { inProduct } from "../../host/cli/places/paths.ts";
import { startNamespace } from "../support/machine.ts";
import { needs } from "../support/needs.ts";
import { run } from "../support/scratch.ts";
import { startServer, TICKBIRD } from "../support/server.ts";

const USERS = "UserAccountCategory";

/** Runs a command as `lim`, who is lent the checkout, the runtime and the caches. */
async function asOrdinaryUser(space, words) {
  const { denoDir } = JSON.parse(
    (await run([Deno.execPath(), "info", "--json"])).stdout,
  );
  await space.addUser("lim");
  await space.sh(`
    install -m 755 ${Deno.execPath()} /srv/deno; mkdir /srv/tickbird; mount --bind ${inProduct()} /srv/tickbird
    install -d -o lim /home/lim/.cache /home/lim/.cache/deno ${space.folder}/state
    cp -r ${denoDir}/npm ${denoDir}/dl /home/lim/.cache/deno; chown -R lim /home/lim`);
  const become = [
    "setpriv",
    "--reuid=lim",
    "--regid=lim",
    "--clear-groups",
    "env",
    "-u",
    "DENO_DIR",
    "-u",
    "XDG_CACHE_HOME",
    "HOME=/home/lim",
  ];
  return startServer({
    ...space,
    command: [
      ...become,
      "/srv/deno",
      "run",
      "--quiet",
      "-A",
      "/srv/tickbird/main.ts",
      ...words,
    ],
  });
}

test(
  "started without root, it shows the real machine and says what needs root",
  async () => {
    await using space = await startNamespace();
    await using server = await asOrdinaryUser(space, ["serve"]);
    await until(() => /changes need sudo/.test(server.output.stdout));
    const starter = await server.starter();
    assert.deepEqual(await starter.selectors(USERS, { subset: "people" }), [
      "lim",
      "root",
    ]);
    const form = await starter.form("DefineUserAccountTask", {
      data: { userName: "ann", password: "x" },
    });
    assert.match(form.notice, /needs root.*sudo/);
    assert.equal(form.preview.steps[0].argv[0], "/usr/sbin/useradd");
    await assert.rejects(
      starter.users("useradd", { name: "ann", password: "x" }),
      { code: 403, reason: /needs root/ },
    );
    assert.equal(
      (await (await fetch(`${server.url}session`)).json()).unprivileged,
      "lim",
    );
    assert.deepEqual([
      ...new Set((await space.processes()).map(({ uid }) => uid)),
    ], [Number((await space.entry("passwd", "lim"))[2])]);
  },
  needs("root"),
);

for (const who of ["root", "an ordinary user"]) {
  test(
    `the demo works for ${who}, touches nothing real, and clears up`,
    async () => {
      await using space = await startNamespace();
      const start = () =>
        who === "root"
          ? startServer({ ...space, command: [...TICKBIRD, "demo"] })
          : asOrdinaryUser(space, ["demo"]);
      await using server = await start();
      const real = () =>
        space.sh(
          "find /etc /var/log /var/mail -type f -printf '%p %T@\\n' | sort | md5sum; ls /home",
        );
      await space.sh("head -c 600000 /dev/urandom >/var/log/lastlog");
      const before = await real();
      const [, root] = await until(() =>
        /Practice machine: (.*)\n/.exec(server.output.stdout)
      );

      const starter = await server.starter();
      assert.ok(
        (await starter.selectors(USERS, { subset: "people" })).length > 24,
      );
      const defined = await starter.run("DefineUserAccountTask", {
        userName: "otter",
        password: "hush-hush",
        mustChange: true,
      });
      assert.match(
        await space.sh(`grep otter ${root}/etc/shadow`),
        /^otter:\$[^:]{40,}:0:/,
      );
      await starter.run("ModifyUserAccountTask", {
        uid: 5777,
        home: "/home/moved",
        groups: ["birds"],
      }, "aardvark");
      await starter.undo(defined);
      await starter.run(
        "DeleteUserAccountTask",
        { removeFiles: true },
        "aardvark",
      );
      assert.equal(await space.sh(`ls ${root}/home`), "");
      assert.equal(await real(), before);

      await server.signal("INT");
      await server.exited;
      assert.notEqual((await space.attempt(`test -e ${root}`)).code, 0);
    },
    needs("root"),
  );
}
