// PAM stacks that ask for more than a password, or that bar people, with the real modules.
import { assert, shared, test, until } from "@tickbird/testing";
import { keyPair, withKey } from "../support/api_keys.ts";
import { passwordOf, startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";
import { run } from "../support/scratch.ts";
import { pageless, PAM_OATH } from "../support/signing_in.ts";

const NEEDS = needs("root", "oathtool", PAM_OATH);
const KEY = "3132333435363738393031323334353637383930";
const CODE = "auth required pam_oath.so usersfile=/etc/users.oath window=20";
const PASSWORD = "auth required pam_unix.so";
const sharedMachine = shared(startMachine);

/** Gives a new account with a counter-based code, and the PAM service these `auth` lines. */
async function given(name, lines) {
  const machine = await sharedMachine();
  await machine.addUser(name);
  await machine.sh(
    `echo 'HOTP ${name} - ${KEY}' >>/etc/users.oath; cat >/etc/pam.d/tickbird`,
    {
      input: [
        ...lines,
        "@include common-account",
        "@include common-password",
        "",
      ].join("\n"),
    },
  );
  let counter = 0;
  const code = async () =>
    (await run(["oathtool", `--counter=${counter++}`, KEY])).stdout.trim();
  return { machine, code, page: pageless(machine) };
}

/** Answers each prompt in turn, and gives all that was said and the last reply. */
async function talk(page, username, answers) {
  const said = [];
  let turn = await page.post("say", { username });
  for (const answer of answers) {
    said.push(
      ...turn.notes.map(({ text }) => text),
      `${turn.next.prompt.kind} ${turn.next.prompt.text}`,
    );
    turn = await page.answer(turn, answer);
  }
  return [said, turn];
}

const asksCode = (name) => `hidden One-time password (OATH) for \`${name}':`;
const helpers = async (machine) =>
  (await machine.processes()).filter(({ args }) => args.includes("pam_helper"))
    .length;

test("each prompt and message comes in PAM's words and order", async () => {
  const after = await given("after", [
    "auth optional pam_echo.so Authorized use only",
    PASSWORD,
    CODE,
  ]);
  let [said, { shell }] = await talk(after.page, "after", [
    passwordOf("after"),
    await after.code(),
  ]);
  assert.deepEqual(said, [
    "Authorized use only",
    "password Password:",
    asksCode("after"),
  ]);
  assert.equal(shell.user.name, "after");
  await assert.rejects(
    talk(after.page, "after", [passwordOf("after"), "000000"]),
    { code: 401, reason: /another answer is wrong/ },
  );

  const before = await given("before", [CODE, PASSWORD]);
  // The password that came with the name is not given to a prompt for something else.
  assert.equal((await before.page.signIn("before")).next.prompt.kind, "hidden");
  [said, { shell }] = await talk(before.page, "before", [
    await before.code(),
    passwordOf("before"),
  ]);
  assert.deepEqual(said, [asksCode("before"), "password Password:"]);
  assert.equal(shell.user.name, "before");

  const seen = await given("seen", [PASSWORD, "auth required /srv/pam_ask.so"]);
  await seen.machine.sh(
    "cc -shared -fPIC -x c -o /srv/pam_ask.so - -l:libpam.so.0",
    {
      input: `int pam_prompt(void *, int, char **, const char *, ...);
      int pam_sm_authenticate(void *handle) { char *answer = 0; pam_prompt(handle, 2, &answer, "Colour: "); return answer && *answer == 'r' ? 0 : 7; }`,
    },
  );
  [said, { shell }] = await talk(seen.page, "seen", [
    passwordOf("seen"),
    "red",
  ]);
  assert.deepEqual([said.at(-1), shell.user.name], ["visible Colour:", "seen"]);
}, needs("root", "oathtool", PAM_OATH, "cc"));

test(
  "an expired password is changed after the code, and the change is logged",
  async () => {
    const { machine, page, code } = await given("stale", [PASSWORD, CODE]);
    await machine.sh("chage -d 0 stale");
    const [old, fresh] = [passwordOf("stale"), "Wholly: different 42"];
    const [said, { shell }] = await talk(page, "stale", [
      old,
      await code(),
      old,
      fresh,
      fresh,
    ]);
    assert.deepEqual(said.filter((line) => /^(password|hidden)/.test(line)), [
      "password Password:",
      asksCode("stale"),
      "password Current password:",
      "hidden New password:",
      "hidden Retype new password:",
    ]);
    assert.match(said[2], /required to change your password/);
    assert.equal(shell.user.name, "stale");
    const [{ attrs }] = await machine.root.list("ActivityCategory", {
      filter: "Expired Password",
    });
    assert.deepEqual([attrs.user, attrs.outcome], ["stale", "succeeded"]);
  },
  NEEDS,
);

test(
  "a route that cannot answer a prompt says so, and costs no try under faillock",
  async () => {
    const stack = (first, second) => [
      "auth required pam_faillock.so preauth",
      first,
      second,
      "auth [success=1 default=ignore] pam_permit.so",
      "auth [default=die] pam_faillock.so authfail",
      "auth required pam_faillock.so authsucc",
    ];
    const orFail = (line, skip) =>
      line.replace("required", `[success=ok default=${skip}]`);
    for (
      const [name, [first, second]] of Object.entries({
        tried: [PASSWORD, CODE],
        first: [CODE, PASSWORD],
      })
    ) {
      const { machine, page, code } = await given(
        name,
        stack(orFail(first, 2), orFail(second, 1)),
      );
      const tally = async () =>
        (await machine.sh(`faillock --user ${name}`)).match(/ V$/gm)?.length ??
          0;
      for (let tries = 0; tries < 3; tries++) {
        await assert.rejects(machine.as(name), {
          code: 401,
          reason: /^PAM asks "One-time password.*cannot answer/,
        });
      }
      assert.equal(await tally(), 0);
      await assert.rejects(talk(page, name, ["000000"]), { code: 401 });
      assert.equal(await tally(), 1);
      const answers = [passwordOf(name), await code()];
      assert.equal(
        (await talk(page, name, first === CODE ? answers.reverse() : answers))[
          1
        ].shell.user.name,
        name,
      );
    }
  },
  NEEDS,
);

test(
  "a password that leads to another prompt counts as a guess, even if that is never answered",
  async () => {
    const { machine, page } = await given("guessed", [
      "auth sufficient pam_unix.so",
      CODE,
    ]);
    assert.equal((await page.signIn("guessed")).shell.user.name, "guessed");
    for (const guess of [1, 2, 3]) {
      assert.equal(
        (await page.signIn("guessed", `${guess}`)).next.prompt.kind,
        "hidden",
      );
    }
    await Promise.all(
      [4, 5].map((guess) =>
        assert.rejects(machine.as("guessed", `${guess}`), { code: 401 })
      ),
    );
    await assert.rejects(page.signIn("guessed"), { code: 429 });
  },
  NEEDS,
);

test("a message is shown while its module waits for the person", async () => {
  const { machine, page } = await given("tapper", [
    PASSWORD,
    "auth optional pam_echo.so Tap 42 on your phone",
    "auth required pam_exec.so quiet /srv/await-tap",
  ]);
  await machine.sh("cat >/srv/await-tap; chmod +x /srv/await-tap", {
    input: "#!/bin/sh\nuntil [ -e /srv/tapped ]; do /bin/sleep 0.1; done\n",
  });
  const turn = await page.post("say", {
    username: "tapper",
    password: passwordOf("tapper"),
  }, { stopsAtWait: true });
  assert.deepEqual([turn.next.prompt.kind, turn.notes[0].text], [
    "wait",
    "Tap 42 on your phone",
  ]);
  await machine.sh("touch /srv/tapped");
  assert.equal((await page.answer(turn, "")).shell.user.name, "tapper");
}, NEEDS);

test("the command line asks each prompt", async () => {
  const { machine, code } = await given("typist", [CODE, PASSWORD]);
  const list = (input) =>
    machine.cli(["items", "list", "UserAccountCategory", "--user", "typist"], {
      input,
    });
  assert.match(
    (await list(`${await code()}\n${passwordOf("typist")}\n`)).stdout,
    /typist/,
  );
  assert.match(
    (await list(`${await code()}\n`)).stderr,
    /Password was not given/,
  );
}, NEEDS);

test(
  "abandoned conversations hold up nobody, and only so many keep a process",
  async () => {
    const { machine, page, code } = await given("patient", [PASSWORD, CODE]);
    const turn = await page.signIn("patient");
    const first = await page.post("say", { username: "nobody0" });
    for (let count = 1; count < 25; count++) {
      await page.post("say", { username: `nobody${count}` });
    }
    await until(async () => await helpers(machine) === 24);
    await assert.rejects(page.answer(first, "x"), {
      code: 401,
      reason: /begin again/,
    });
    assert.equal(
      (await page.answer(turn, await code())).shell.user.name,
      "patient",
    );
    await assert.rejects(page.answer(turn, await code()), {
      code: 401,
      reason: /begin again/,
    });
  },
  NEEDS,
);

test(
  "a password that is reset while a code is awaited no longer gets in",
  async () => {
    const { machine, page, code } = await given("slow", [PASSWORD, CODE]);
    await machine.root.list("GroupCategory");
    const turn = await page.signIn("slow");
    await machine.sh("echo slow:another | chpasswd");
    await assert.rejects(page.answer(turn, await code()), { code: 401 });
  },
  NEEDS,
);

test(
  "before a reboot administrators get in, and everyone else is told why not",
  async () => {
    const { machine, page } = await given("keyed", [
      "auth requisite pam_nologin.so",
      PASSWORD,
    ]);
    const keys = { keyed: keyPair(), ada: keyPair() };
    for (const [name, { pub_key }] of Object.entries(keys)) {
      await (await machine.as(name)).call("rpc/settings", {
        action: "register_ssl_cert",
        pub_key,
      });
    }
    await machine.sh("echo 'System is going down.' >/run/nologin");
    try {
      await machine.as("ada");
      await withKey(machine, keys.ada);
      assert.equal((await page.signIn("ada")).shell.user.name, "ada");
      for (
        const attempt of [
          () => machine.as("keyed"),
          () => page.signIn("keyed"),
          () => withKey(machine, keys.keyed),
        ]
      ) {
        await assert.rejects(attempt(), {
          code: 401,
          reason: "System is going down.",
        });
      }
      await assert.rejects(machine.as("ada", "wrong"), {
        reason: /password is wrong/,
      });
    } finally {
      await machine.sh("rm /run/nologin");
    }
    await withKey(machine, keys.keyed);
  },
  NEEDS,
);

test(
  "the journal gives the true reason for each refusal, and no name that is not an account's",
  async () => {
    const { machine } = await given("daemonic", [PASSWORD]);
    await machine.sh("usermod -s /usr/sbin/nologin daemonic");
    await Promise.allSettled([
      machine.as("daemonic"),
      machine.as("dana", "wrong"),
      machine.as("my-secret", "x"),
    ]);
    const journal = await machine.journal();
    for (
      const line of [
        "127.0.0.1 as daemonic: the account's shell is /usr/sbin/nologin",
        "127.0.0.1 as dana: PAM's auth rules say: Authentication failure",
        "127.0.0.1: there is no such account",
      ]
    ) assert.ok(journal.includes(`failed sign-in from ${line}\n`), journal);
    assert.ok(!journal.includes("my-secret"));
  },
  NEEDS,
);
