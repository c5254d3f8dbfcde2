// Every way in, against real PAM.
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { assert, shared, test, until } from "@tickbird/testing";
import { keyPair, withKey } from "../support/api_keys.ts";
import { passwordOf, startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";

const ROOT = needs("root");
const SHOW = { action: "usershow" };
const sharedMachine = shared(startMachine);

/** Failures block an address, so each comes from a loopback address of its own. */
let lastAddress = 1;
const nextAddress = () => `127.0.1.${++lastAddress}`;
async function curl(
  machine,
  {
    user,
    from = nextAddress(),
    as = "root",
    flags = "",
    body = SHOW,
    path = "sysadm/users",
  },
) {
  const command =
    `setpriv --reuid=${as} --regid=${as} --clear-groups curl -sS --interface ${from} -X PUT ${flags} ` +
    `-H "Authorization: Basic ${
      Buffer.from(user).toString("base64")
    }" --data-binary @- ${machine.url}${path}`;
  return JSON.parse(await machine.sh(command, { input: JSON.stringify(body) }))
    .args;
}

test(
  "a password gives a token, which works elsewhere until it is cleared",
  async () => {
    const machine = await sharedMachine();
    const first = await machine.socket();
    const [token, seconds] = await first.call("rpc/auth", {
      username: "ada",
      password: passwordOf("ada"),
    });
    assert.equal(seconds, 300);
    const second = await machine.socket();
    assert.deepEqual(await second.call("rpc/auth_token", { token }), [
      token,
      300,
    ]);
    assert.equal(
      (await machine.rest("sysadm/users", { auth: token, body: SHOW })).status,
      200,
    );
    first.send("rpc/auth_clear", "junk");
    await assert.rejects(first.users("usershow"), { code: 401 });
    await assert.rejects(second.users("usershow"), { code: 401 });
    await assert.rejects(second.call("rpc/auth_token", { token }), {
      code: 401,
    });
  },
  ROOT,
);

test("a request right behind `auth` sees that sign-in's result", async () => {
  const machine = await sharedMachine();
  const socket = await machine.socket();
  socket.send("rpc/auth", { username: "lim", password: passwordOf("lim") });
  assert.deepEqual(Object.keys(await socket.users("usershow")), ["lim"]);
  socket.send("rpc/auth_token", { token: "none" });
  await assert.rejects(socket.users("usershow"), { code: 401 });
}, ROOT);

test("every failure gets the same answer, and none gets in", async () => {
  const machine = await sharedMachine();
  for (
    const [name, change] of Object.entries({
      shut: "-L",
      gone: "-e 2020-01-01",
      daemonic: "-s /usr/sbin/nologin",
      blank: "-p ''",
    })
  ) {
    await machine.addUser(name);
    await machine.sh(`usermod ${change} ${name}`);
  }
  const attempts = [
    ...[
      "lim:wrong",
      "nosuch:wrong",
      "blank:",
      "blank:x",
      "root:",
      `lim:${passwordOf("lim")}\0more`,
      `0:${passwordOf("ada")}`,
    ],
    ...["shut", "gone", "daemonic"].map((name) =>
      `${name}:${passwordOf(name)}`
    ),
  ];
  const answers = await Promise.all(
    attempts.map((user) => curl(machine, { user })),
  );
  const expected = {
    code: 401,
    message: "Unauthorized",
    reason: "The user name or password is wrong",
    error: "The user name or password is wrong",
  };
  assert.deepEqual(answers, attempts.map(() => expected));
}, needs("root", "curl"));

test("five failures block the address, and not the account", async () => {
  const machine = await sharedMachine();
  const from = "127.0.2.1";
  await Promise.all(
    [1, 2, 3, 4, 5].map((guess) =>
      curl(machine, {
        from,
        user: `lim:${guess}`,
        flags: `-H 'X-Forwarded-For: 127.0.3.${guess}'`,
      })
    ),
  );
  const user = `lim:${passwordOf("lim")}`;
  assert.equal((await curl(machine, { from, user })).code, 429);
  assert.equal((await curl(machine, { user })).lim.name, "lim");
}, needs("root", "curl"));

test(
  "an empty password works only from that user's own socket, with limited access",
  async () => {
    const machine = await sharedMachine();
    assert.deepEqual(
      Object.keys(await curl(machine, { user: "ada:", as: "ada" })),
      ["ada"],
    );
    const refused = await Promise.all([
      { user: "ada:", as: "lim" },
      { user: "ada:", as: "root" },
      { user: "root:", as: "root" },
      {
        user: "ada:",
        as: "ada",
        flags: `-H 'Origin: ${new URL(machine.url).origin}'`,
      },
      { user: "ada:", as: "ada", flags: "-H 'X-Forwarded-For: 127.0.0.1'" },
      { user: "ada:", as: "ada", flags: "-H 'Forwarded: for=127.0.0.1'" },
    ].map((attempt) => curl(machine, attempt)));
    assert.deepEqual(refused.map(({ code }) => code), Array(6).fill(401));

    const local = (body, path) =>
      curl(machine, { user: "ada:", as: "ada", body, path });
    assert.equal(
      (await local({ action: "useradd", name: "no", password: "x" })).code,
      403,
    );
    assert.equal(
      (await local(
        { action: "register_ssl_cert", pub_key: keyPair().pub_key },
        "rpc/settings",
      )).code,
      403,
    );
  },
  needs("root", "curl"),
);

test("an expired password gives no access until it is changed", async () => {
  const machine = await sharedMachine();
  await machine.addUser("stale");
  await machine.root.run("ForcePasswordChangeTask", {}, "stale");
  const socket = await machine.socket();
  const auth = (more) =>
    socket.call("rpc/auth", {
      username: "stale",
      password: passwordOf("stale"),
      ...more,
    });
  await assert.rejects(auth(), {
    code: 401,
    field: "newPassword",
    reason: /expired/,
  });
  await assert.rejects(auth({ newPassword: "a" }), {
    code: 401,
    field: "newPassword",
    reason: /longer|short/i,
  });
  await assert.rejects(socket.users("usershow"), { code: 401 });
  await auth({ newPassword: "Wholly: different 42" });
  await machine.as("stale", "Wholly: different 42");
}, ROOT);

test(
  "a registered key signs in, once per test string and only on its connection",
  async () => {
    const machine = await sharedMachine();
    const [key, lim] = [keyPair(), await machine.as("lim")];
    const settings = (socket, action, args) =>
      socket.call("rpc/settings", { action, ...args });
    assert.deepEqual(
      await settings(lim, "register_ssl_certificate", {
        pub_key: key.pub_key,
        nickname: "cron",
        email: "a@b.example",
      }),
      { result: "success" },
    );
    assert.match(
      (await settings(machine.root, "list_ssl_certs")).lim[key.pub_key],
      /^Nickname: cron\nEmail: a@b.example\n/,
    );
    assert.deepEqual(
      await lim.call("sysadm/settings", { action: "list_ssl_checksums" }),
      { md5_keys: [createHash("md5").update(key.pem).digest("base64")] },
    );

    const keyed = await withKey(machine, key);
    assert.deepEqual(Object.keys(await keyed.users("usershow")), ["lim"]);
    await assert.rejects(
      settings(keyed, "register_ssl_cert", { pub_key: keyPair().pub_key }),
      { code: 403 },
    );

    const [one, other] = [await machine.socket(), await machine.socket()];
    const encrypted_string = key.answer(
      (await one.call("rpc/auth_ssl", "")).test_string,
    );
    await assert.rejects(other.call("rpc/auth_ssl", { encrypted_string }), {
      code: 401,
    });
    await one.call("rpc/auth_ssl", { encrypted_string });
    await assert.rejects(one.call("rpc/auth_ssl", { encrypted_string }), {
      code: 401,
    });

    const dana = await machine.as("dana");
    assert.deepEqual(await settings(dana, "list_ssl_certs"), {});
    await assert.rejects(
      settings(dana, "register_ssl_cert", { pub_key: key.pub_key }),
      { code: 409 },
    );
    await assert.rejects(
      settings(dana, "revoke_ssl_cert", { pub_key: key.pub_key, user: "lim" }),
      { code: 403 },
    );
    await assert.rejects(
      settings(dana, "revoke_ssl_cert", { pub_key: key.pub_key }),
      { code: 404 },
    );
    for (const pub_key of [keyPair(1024).pub_key, btoa("not a key")]) {
      await assert.rejects(settings(dana, "register_ssl_cert", { pub_key }), {
        code: 400,
        field: "pub_key",
      });
    }
    await settings(machine.root, "revoke_ssl_cert", {
      pub_key: key.pub_key,
      user: "lim",
    });
    await assert.rejects(keyed.users("usershow"), { code: 401 });
    await assert.rejects(withKey(machine, key), { code: 401 });
  },
  ROOT,
);

test(
  "a session that showed no password must give the old one to change it",
  async () => {
    const machine = await sharedMachine();
    await machine.addUser("keyed");
    const key = keyPair();
    await (await machine.as("keyed")).call("rpc/settings", {
      action: "register_ssl_cert",
      pub_key: key.pub_key,
    });
    const socket = await withKey(machine, key);
    const change = (more) =>
      socket.users("usermod", {
        name: "keyed",
        password: "The next one 7",
        ...more,
      });
    const hash = async () => (await machine.entry("shadow", "keyed"))[1];
    const before = await hash();
    await assert.rejects(change(), { code: 403, field: "old_password" });
    await assert.rejects(change({ old_password: "wrong" }), {
      code: 403,
      reason: /present password is wrong/,
    });
    assert.equal(await hash(), before);
    await change({ old_password: passwordOf("keyed") });
    await machine.as("keyed", "The next one 7");
  },
  ROOT,
);

const DOWNFALLS = {
  locked: "usermod -L",
  expired: "usermod -e 2020-01-01",
  deleted: "userdel",
  demoted: "usermod -G ''",
};
for (const [fate, command] of Object.entries(DOWNFALLS)) {
  test(
    `an account that is ${fate} loses its sessions, keys and live views at once`,
    async () => {
      const machine = await sharedMachine();
      await machine.addUser(fate, "-G sudo");
      const [socket, key] = [await machine.as(fate), keyPair()];
      await socket.call("rpc/settings", {
        action: "register_ssl_cert",
        pub_key: key.pub_key,
      });
      await (await socket.watch("table", { category: "GroupCategory" }))();
      await machine.sh(`${command} ${fate}`);
      assert.equal(
        (await machine.rest("sysadm/users", { auth: socket.token, body: SHOW }))
          .status,
        401,
      );
      await until(async () =>
        !(await machine.root.list("KeyCategory")).some(({ attrs }) =>
          attrs.user === fate
        )
      );

      const seenByRoot = await machine.root.watch("table", {
        category: "GroupCategory",
      });
      await machine.sh(`groupadd after-${fate}`);
      await seenByRoot((model) =>
        model?.rows.some(({ name }) => name === `after-${fate}`)
      );
      await assert.rejects(socket.users("usershow"), { code: 401 });
      assert.ok(
        !socket.events.some(({ text }) => text.includes(`after-${fate}`)),
      );
    },
    ROOT,
  );
}
