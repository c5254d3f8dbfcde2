// Tickbird's own codes, on every route. Passkeys need a browser, and are tested with one.
import { Buffer } from "node:buffer";
import { DatabaseSync } from "node:sqlite";
import { assert, shared, test, until } from "@tickbird/testing";
import { keyPair, withKey } from "../support/api_keys.ts";
import { passwordOf, startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";
import {
  appCode,
  FAKETIME,
  pageless,
  serverClock,
} from "../support/signing_in.ts";

const NEEDS = needs("root", "oathtool", FAKETIME);
const SHOW = { action: "usershow" };
const clock = shared(() => Promise.resolve(serverClock()));
const sharedMachine = shared(async () =>
  startMachine({
    flags: ["--second-factor", "administrators"],
    env: (await clock()).env,
  })
);

async function signedIn(name, flags) {
  const machine = await sharedMachine();
  await machine.addUser(name, flags);
  const page = pageless(machine);
  return { machine, page, ...await page.signIn(name) };
}

async function withCode(machine, name, code) {
  const page = pageless(machine);
  return page.answer(await page.signIn(name), code);
}

async function refusesPasswordAlone(machine, name, reason) {
  const password = passwordOf(name);
  await assert.rejects(machine.as(name), { code: 401, reason });
  for (
    const [path, init] of Object.entries({
      "sysadm/users": {
        headers: {
          authorization: `Basic ${
            Buffer.from(`${name}:${password}`).toString("base64")
          }`,
        },
        body: JSON.stringify(SHOW),
      },
      session: {
        headers: { origin: new URL(machine.url).origin },
        body: JSON.stringify({ username: name, password }),
      },
    })
  ) {
    const response = await fetch(machine.url + path, {
      method: "POST",
      ...init,
    });
    assert.deepEqual([response.status, response.headers.get("set-cookie")], [
      401,
      null,
    ]);
    assert.match((await response.json()).args.reason, reason);
  }
  const cli = await machine.cli([
    "items",
    "list",
    "UserAccountCategory",
    "--user",
    name,
  ], { input: `${password}\n` });
  assert.deepEqual([cli.code > 0, cli.stdout], [true, ""]);
}

test(
  "an app is on only after a right code, and then no route takes the password alone",
  async () => {
    const { machine, page } = await signedIn("opt");
    const [script, key] = [await machine.as("opt"), keyPair()];
    await script.call("rpc/settings", {
      action: "register_ssl_cert",
      pub_key: key.pub_key,
    });
    await page.factors("beginApp");
    await assert.rejects(page.factors("addApp", { code: "12345" }), {
      code: 400,
      field: "code",
    });
    await machine.as("opt");
    const { secret, codes } = await page.addApp();
    assert.equal(codes.length, 10);
    assert.equal((await page.factors("list")).codes, undefined);

    await refusesPasswordAlone(machine, "opt", /has a second factor/);
    await assert.rejects(script.users("usershow"), { code: 401 });
    const keyed = await withKey(machine, key);
    assert.deepEqual(Object.keys(await keyed.users("usershow")), ["opt"]);
    await assert.rejects(
      keyed.call("rpc/settings", {
        action: "revoke_ssl_cert",
        pub_key: key.pub_key,
      }),
      { code: 403, reason: /prove again/ },
    );

    const code = await appCode(secret);
    const both = await Promise.all(
      [1, 2].map(() => withCode(machine, "opt", code)),
    );
    assert.deepEqual(
      both.map(({ shell, notes }) => shell?.user.name ?? notes[0].text).sort(),
      [
        "That code has been used; wait for the next one",
        "opt",
      ],
    );
    const cli = await machine.cli([
      "items",
      "list",
      "UserAccountCategory",
      "--user",
      "opt",
    ], {
      input: `${passwordOf("opt")}\n${codes[0]}\n`,
    });
    assert.match(cli.stdout, /opt/);
    assert.equal(
      (await withCode(machine, "opt", codes[0])).notes[0].text,
      "The code is wrong",
    );
    assert.equal((await page.factors("list")).codesLeft, 9);
    const stored = await machine.sh(
      `cat ${machine.state}/database/* | tr -cd '[:print:]'`,
    );
    assert.ok(stored.includes(secret) && !stored.includes(codes[1]));
    assert.ok(!(await machine.journal()).includes(secret));
  },
  NEEDS,
);

test(
  "someone who must have a factor can enrol and do nothing else",
  async () => {
    const { machine, page, shell } = await signedIn("boss", "-G sudo");
    assert.deepEqual([shell.user, shell.enrolling], [undefined, "boss"]);
    await refusesPasswordAlone(machine, "boss", /must have a second factor/);
    const rest = async () =>
      (await machine.rest("sysadm/users", { auth: page.token(), body: SHOW }))
        .status;
    assert.equal(await rest(), 401);
    await assert.rejects((await page.socket()).users("usershow"), {
      code: 401,
    });
    const rival = pageless(machine);
    await rival.signIn("boss");
    const { secret } = await rival.factors("beginApp");

    await page.addApp();
    assert.equal(await rest(), 200);
    await assert.rejects(
      rival.factors("addApp", { code: await appCode(secret) }),
      { code: 401 },
    );
    await assert.rejects(page.factors("removeApp"), {
      code: 409,
      reason: /must have a second factor/,
    });

    const reset = () => machine.cli(["factors", "reset", "boss"]);
    assert.match((await reset()).stdout, /no second factor now/);
    assert.equal((await reset()).code, 4);
    assert.equal((await rival.signIn("boss")).shell.enrolling, "boss");
    await until(async () =>
      (await machine.root.list("AccessCategory")).some(({ attrs }) =>
        attrs.kind === "factorsReset" && attrs.user === "boss"
      )
    );
  },
  NEEDS,
);

test(
  "a code passes with the server's clock 25 s fast, and at 5 minutes the clocks get the blame",
  async () => {
    const { machine, page } = await signedIn("timely");
    const { secret, codes } = await page.addApp();
    const { setAhead } = await clock();
    try {
      const turn = await page.signIn("timely");
      const code = await appCode(secret);
      setAhead(25);
      assert.equal((await page.answer(turn, code)).shell?.user.name, "timely");
      setAhead(300);
      const refused = await withCode(
        machine,
        "timely",
        await appCode(secret, 30),
      );
      assert.match(refused.notes[0].text, /its clock and the server's differ/);
      assert.equal(
        (await page.answer(refused, codes[0])).shell.user.name,
        "timely",
      );
    } finally {
      setAhead(0);
    }
  },
  NEEDS,
);

test(
  "five wrong codes stop the guessing, until the password is reset",
  async () => {
    const { machine, page } = await signedIn("guessed");
    const { secret } = await page.addApp();
    await Promise.all(
      [1, 2, 3, 4, 5].map((guess) => withCode(machine, "guessed", `${guess}`)),
    );
    await assert.rejects(withCode(machine, "guessed", await appCode(secret)), {
      code: 429,
    });
    await machine.sh("echo guessed:second | chpasswd");
    const turn = await page.signIn("guessed", "second");
    assert.equal(
      (await page.answer(turn, await appCode(secret))).shell.user.name,
      "guessed",
    );
  },
  NEEDS,
);

test("the factor comes before an expired password's change", async () => {
  const { machine, page } = await signedIn("lapsed");
  const { codes } = await page.addApp();
  await machine.sh("chage -d 0 lapsed");
  const before = await machine.entry("shadow", "lapsed");
  const credentials = {
    username: "lapsed",
    password: passwordOf("lapsed"),
    newPassword: "Wholly: different 42",
  };
  await assert.rejects((await machine.socket()).call("rpc/auth", credentials), {
    code: 401,
    reason: /second factor/,
  });
  assert.deepEqual(await machine.entry("shadow", "lapsed"), before);
  assert.equal(
    (await withCode(machine, "lapsed", codes[0])).next.prompt.text,
    "Current password:",
  );
}, NEEDS);

test(
  "factors stay with an account whose password, uid and name change, and do not pass to a namesake",
  async () => {
    const { machine, page } = await signedIn("heir");
    await page.addApp();
    await machine.sh("echo heir:second | chpasswd");
    assert.equal(
      (await page.signIn("heir", "second")).next.prompt.kind,
      "factor",
    );
    await machine.sh("usermod -l renamed heir");
    assert.equal(
      (await page.signIn("renamed", "second")).next.prompt.kind,
      "factor",
    );
    await machine.sh("usermod -u 4321 renamed");
    assert.equal(
      (await page.signIn("renamed", "second")).next.prompt.kind,
      "factor",
    );
    await machine.sh("usermod -l heir renamed");
    assert.equal(
      (await page.signIn("heir", "second")).next.prompt.kind,
      "factor",
    );
    await machine.sh("userdel -r heir");
    await assert.rejects(page.signIn("heir"), { code: 401 });
    await machine.addUser("heir", "-u 4321");
    assert.equal((await page.signIn("heir")).shell.user.name, "heir");
    assert.equal((await page.factors("list")).app, undefined);
  },
  NEEDS,
);

test(
  "after five minutes, changing one's own factors, keys or password takes proof again",
  async () => {
    const { page } = await signedIn("idle", "-G sudo");
    const { codes } = await page.addApp();
    const socket = await page.socket();
    const changes = [
      () => page.factors("renewCodes"),
      () => socket.run("RegisterKeyTask", { publicKey: keyPair().pem }),
      () =>
        socket.run("AddSshKeyTask", {
          key: `ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAI${"A".repeat(43)}`,
        }, "idle"),
      () =>
        socket.run("SetPasswordTask", { password: "The next one 7" }, "idle"),
    ];
    const { setAhead } = await clock();
    setAhead(301);
    try {
      for (const change of changes) {
        await assert.rejects(change(), { code: 403, field: "proof" });
      }
      await socket.run("DefineGroupTask", { name: "needs-no-proof" });
      await assert.rejects(
        page.post("say?proving", {
          username: "lim",
          password: passwordOf("lim"),
        }),
        { code: 403 },
      );
      const turn = await page.post("say?proving", {
        username: "idle",
        password: passwordOf("idle"),
      });
      await assert.rejects(changes[0](), { field: "proof" });
      const token = page.token();
      await page.answer(turn, codes[0]);
      assert.equal(page.token(), token);
      for (const change of changes) await change();
    } finally {
      setAhead(0);
    }
  },
  NEEDS,
);

test(
  "a promotion gives no key, and no sign-in under way, a way round the rule",
  async () => {
    const { machine, page } = await signedIn("climber");
    const key = keyPair();
    await (await machine.as("climber")).call("rpc/settings", {
      action: "register_ssl_cert",
      pub_key: key.pub_key,
    });
    await machine.sh("chage -d 0 climber");
    let turn = await page.signIn("climber");
    await machine.sh("usermod -aG sudo climber");
    for (
      const answer of [passwordOf("climber"), "Wholly: different 42"]
    ) turn = await page.answer(turn, answer);
    await assert.rejects(page.answer(turn, "Wholly: different 42"), {
      code: 401,
    });
    await assert.rejects(withKey(machine, key), {
      code: 401,
      reason: /must have a second factor/,
    });
  },
  NEEDS,
);

test(
  "codes still work, once each, while the state cannot be written",
  async () => {
    const { machine, page } = await signedIn("cramped");
    const { codes } = await page.addApp();
    using database = new DatabaseSync(`${machine.state}/database/tickbird.db`);
    database.exec(`PRAGMA busy_timeout = 20000;
    CREATE TRIGGER full BEFORE INSERT ON account_records BEGIN SELECT RAISE(FAIL, 'the disk is full'); END`);
    try {
      assert.equal(
        (await withCode(machine, "cramped", codes[0])).shell.user.name,
        "cramped",
      );
      assert.equal(
        (await withCode(machine, "cramped", codes[0])).notes[0].text,
        "The code is wrong",
      );
    } finally {
      database.exec("DROP TRIGGER full");
    }
    await withCode(machine, "cramped", codes[1]);
    assert.equal((await page.factors("list")).codesLeft, 8);
  },
  NEEDS,
);
