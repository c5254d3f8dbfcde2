// Starting, stopping, and who runs as whom.
import { X509Certificate } from "node:crypto";
import { assert, test, until } from "@tickbird/testing";
import { inProduct } from "../../host/launch/paths.ts";
import { startMachine, startNamespace } from "../support/machine.ts";
import { needs } from "../support/needs.ts";
import { run, scratchFolder } from "../support/scratch.ts";
import { startPractice, startServer, TICKBIRD } from "../support/server.ts";

const USERS = "UserAccountCategory";
const ROLES = {
  broker: /main\.ts serve/,
  front: /front\.js/,
  sandbox: /sandbox\.js/,
};

async function roles(machine) {
  const all = await machine.processes();
  return Object.fromEntries(
    Object.entries(ROLES).map(([role, pattern]) => [
      role,
      all.find(({ args }) => pattern.test(args)),
    ]),
  );
}

const failsInOneLine = (attempt, pattern) =>
  assert.rejects(
    attempt,
    ({ code, stderr }) =>
      code > 0 && stderr.trim().split("\n").length === 1 &&
      pattern.test(stderr),
  );

test(
  "only the broker is root; the front and a plugin each have an id of their own and no more",
  async () => {
    await using machine = await startMachine();
    await machine.root.tasks("list", { schemas: false });
    await machine.root.view("page", { page: 1 });
    await machine.root.view("navigation");
    assert.equal(
      (await roles(machine)).sandbox,
      undefined,
      "listing Tasks starts no plugin",
    );
    await machine.root.list(USERS);

    const { broker, front, sandbox } = await roles(machine);
    assert.equal(broker.uid, 0);
    assert.equal(new Set([0, front.uid, sandbox.uid]).size, 3);
    for (const { pid } of [front, sandbox]) {
      const status = await machine.sh(`cat /proc/${pid}/status`);
      for (
        const line of [
          /^Groups:\s*$/m,
          /^CapEff:\s*0+$/m,
          /^NoNewPrivs:\s*1$/m,
          /^Gid:\s*[1-9]/m,
        ]
      ) assert.match(status, line);
    }
    assert.match(
      sandbox.args.match(/--allow\S*/g).join(" "),
      /^--allow-read=\S+\/tickbird\.accounts-\w+$/,
    );
    const listeners = await machine.sh(
      `ss -Hltnp 'sport = :${new URL(machine.url).port}'`,
    );
    assert.deepEqual(listeners.match(/pid=\d+/g), [`pid=${front.pid}`]);
  },
  needs("root", "ss"),
);

for (const signal of ["INT", "TERM", "HUP", "KILL"]) {
  test(`SIG${signal} to the broker leaves no process behind`, async () => {
    await using machine = await startMachine();
    await machine.root.list(USERS);
    await machine.signal(signal);
    assert.equal((await machine.exited).success, signal !== "KILL");
    await until(async () => (await machine.processes()).length === 0);
    await machine.startAgain();
    assert.equal(
      (await machine.sh(`ls -d ${machine.folder}/tickbird-*`)).split("\n")
        .length,
      1,
      "no stage is left over",
    );
  }, needs("root"));
}

test(
  "a front that dies takes its sandboxes along, and comes back with the sessions",
  async () => {
    await using machine = await startMachine();
    await machine.root.list(USERS);
    const before = await roles(machine);
    await machine.signal("KILL", before.front.pid);
    await until(() => machine.root.closed);
    const reply = await until(() =>
      machine.rest("sysadm/users", {
        auth: machine.root.token,
        body: { action: "usershow" },
      })
    );
    assert.equal(reply.args.ada.name, "ada");
    const pids = (await machine.processes()).map(({ pid }) => pid);
    assert.deepEqual([pids.length, pids.includes(before.sandbox.pid)], [
      3,
      false,
    ]);
  },
  needs("root"),
);

test(
  "a sandbox that dies is started again, and its viewers catch up",
  async () => {
    await using machine = await startMachine();
    const table = await machine.root.watch("table", { category: USERS });
    await table();
    await machine.signal("KILL", (await roles(machine)).sandbox.pid);
    await machine.addUser("later");
    await table((model) => model?.rows.some((row) => row.name === "later"));
    assert.ok(
      machine.root.events.some(({ args }) =>
        /tickbird.accounts stopped: it was killed/.test(args.problem?.reason)
      ),
    );
    assert.equal((await machine.processes()).length, 3);
  },
  needs("root"),
);

test("`deno task start` stops when the task runner is killed", async () => {
  await using space = await startNamespace();
  await using server = await startServer({
    ...space,
    command: [
      Deno.execPath(),
      "task",
      "--config",
      inProduct("deno.json"),
      "start",
    ],
  });
  assert.match(
    server.output.stdout,
    /^Sign in as root with this link.*\n +http:\/\/127\.0\.0\.1:\d+\/link\/\w{64}\n/,
  );
  await server.signal(
    "KILL",
    (await space.processes()).find(({ args }) => / task /.test(args)).pid,
  );
  await until(async () => (await space.processes()).length === 0);
}, needs("root"));

test("a runtime that only root can reach or run still serves", async () => {
  await using space = await startNamespace();
  for (const mode of [755, 700]) {
    await space.sh(
      `install -d -m 700 /srv/private; install -m ${mode} ${Deno.execPath()} /srv/private/deno`,
    );
    const command = [
      "sh",
      "-c",
      'umask 077; exec "$@"',
      "-",
      "/srv/private/deno",
      ...TICKBIRD.slice(1),
      "serve",
    ];
    await using server = await startServer({ ...space, command });
    assert.ok(
      (await (await server.starter()).selectors(USERS)).includes("root"),
    );
  }
}, needs("root"));

test("the state is readable by its owner alone", async () => {
  await using server = await startPractice({ flags: ["--tls"] });
  const { stdout } = await run([
    "find",
    server.state,
    // Without root the stage is here too. It holds only code, and the folder around it is private.
    ..."-name tickbird-* -prune -o".split(" "),
    "!",
    "-type",
    "l",
    "-printf",
    "%m %f\n",
  ]);
  assert.deepEqual(
    stdout.trim().split("\n").filter((line) =>
      !/^[67]00 /.test(line) && !/ runtime$/.test(line)
    ),
    [],
  );
  assert.match(stdout, /key\.pem/);
});

test("a port in use, or a bad flag, gets one clear line", async () => {
  using folder = scratchFolder();
  using taken = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const start = (...flags) => startServer({ folder: folder.path, flags });
  await failsInOneLine(
    start("--listen", `127.0.0.1:${taken.addr.port}`),
    /the port is in use.*--listen/,
  );
  await failsInOneLine(
    start("--root", "/no/such"),
    /--root: there is no folder/,
  );
  await failsInOneLine(
    start("--cert", "a.pem"),
    /--cert and --key go together/,
  );
  await failsInOneLine(
    start("--product", "no.such"),
    /--product: no.such has no TaskManagerP/,
  );
  await failsInOneLine(start("--lisen", "x"), /--lisen.*serve --help/);
});

test("a missing tool gets one clear line", async () => {
  await using space = await startNamespace();
  const hide = (path) =>
    space.sh(
      `d=$(dirname $(readlink -f ${path})); l=$(mktemp -d -p /srv); mkdir $l/u $l/w; mount -t overlay o -o lowerdir=$d,upperdir=$l/u,workdir=$l/w $d; rm ${path}`,
    );
  await hide("/usr/sbin/useradd");
  {
    await using server = await startServer(space);
    assert.equal(
      server.output.stderr,
      "tickbird: parts of tickbird.accounts will not work without /usr/sbin/useradd\n",
    );
    const attempt = (await server.starter()).users("useradd", {
      name: "ann",
      password: "x",
    });
    await assert.rejects(attempt, {
      code: 503,
      reason: "/usr/sbin/useradd is not installed",
    });
  }
  await hide("/usr/bin/setpriv");
  await failsInOneLine(
    startServer(space),
    /setpriv is missing; install the package util-linux/,
  );
}, needs("root"));

test(
  "any other address gets TLS, with a certificate that is kept and whose fingerprint is printed",
  async () => {
    await using space = await startNamespace({ network: true });
    const printed = [];
    for (let start = 0; start < 2; start++) {
      await using server = await startServer({
        ...space,
        flags: ["--listen", "0.0.0.0:443"],
      });
      printed.push(
        /fingerprint \(SHA-256\): (\S+)/.exec(
          await until(() =>
            /fingerprint/.test(server.output.stdout) && server.output.stdout
          ),
        )[1],
      );
      const served = await space.sh(
        "openssl s_client -connect 127.0.0.1:443 2>/dev/null | openssl x509",
      );
      assert.equal(new X509Certificate(served).fingerprint256, printed[start]);
      assert.match(
        await space.sh(
          `curl -sS --cacert ${server.state}/certificate.pem -X PUT https://127.0.0.1/rpc/identify`,
        ),
        /"type":"server"/,
      );
      assert.notEqual(
        (await space.attempt("curl -sS http://127.0.0.1:443/")).code,
        0,
      );
    }
    assert.equal(printed[0], printed[1]);
  },
  needs("root", "curl", "openssl", "ip"),
);

test("--cert and --key are served, and must be a pair", async () => {
  using folder = scratchFolder();
  const file = (name) => `${folder.path}/${name}`;
  for (const name of ["a", "b"]) {
    await run([
      "openssl",
      "req",
      "-x509",
      "-newkey",
      "rsa:2048",
      "-nodes",
      "-subj",
      "/CN=console.example",
      "-keyout",
      file(`${name}.key`),
      "-out",
      file(`${name}.pem`),
    ]);
  }
  const start = (key) =>
    startServer({
      folder: folder.path,
      flags: ["--cert", file("a.pem"), "--key", file(key)],
    });
  await failsInOneLine(start("b.key"), /not a pair/);
  await using server = await start("a.key");
  const { stdout } = await run([
    "openssl",
    "s_client",
    "-connect",
    new URL(server.url).host,
  ]);
  assert.match(stdout, /subject=CN ?= ?console.example/);
}, needs("openssl"));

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
