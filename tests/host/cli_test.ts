import { assert, shared, test, until } from "@tickbird/testing";
import { passwordOf, startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";
import { run, scratchFolder, writeFiles } from "../support/scratch.ts";
import { EXAMPLE, startPractice, TICKBIRD } from "../support/server.ts";

const practice = shared(() => startPractice({ plugins: [EXAMPLE] }));
const cli = async (line, input) =>
  (await practice()).cli(line.split(" "), { input });

/** A command that goes on running, with what it has printed so far. */
function started([program, ...args]) {
  const child = new Deno.Command(program, {
    args,
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const keys = child.stdin.getWriter();
  let text = "";
  const drained = [child.stdout, child.stderr].map(async (stream) => {
    for await (const chunk of stream.pipeThrough(new TextDecoderStream())) {
      text += chunk;
    }
  });
  return {
    child,
    type: (line) => keys.write(new TextEncoder().encode(line)),
    prints: (pattern) => until(() => pattern.test(text)),
    async end() {
      const { code } = await child.status;
      await Promise.allSettled([...drained, keys.close()]);
      return { code, text };
    },
  };
}

test("a value that starts with a dash is told how to be written", async () => {
  const { stderr } = await run([
    ...TICKBIRD,
    "items",
    "list",
    "--sort",
    "-uid",
  ]);
  assert.match(stderr, /is written as --sort=-VALUE/);
});

test("help lists every command, and each has its own", async () => {
  const { stdout } = await run([...TICKBIRD, "--help"]);
  const names = [...stdout.matchAll(/^ {2}(\S+(?: \w+)?) {2}/gm)].map((
    [, name],
  ) => name);
  for (
    const name of [
      "serve",
      "demo",
      "link",
      "task run",
      "items watch",
      "resources dump",
    ]
  ) assert.ok(names.includes(name), name);
  for (const line of ["task run --help", "help task run"]) {
    assert.match(
      (await run([...TICKBIRD, ...line.split(" ")])).stdout,
      /^Usage: tickbird task run TASK[^]*--preview[^]*standard input/,
    );
  }
  for (
    const words of [["nope"], ["task"], ["task", "show"], [
      "items",
      "show",
      "a",
      "b",
      "c",
    ], ["link", "--nope"]]
  ) {
    const { code, stderr } = await run([...TICKBIRD, ...words]);
    assert.deepEqual(
      [code, stderr.trim().split("\n").length],
      [2, 1],
      `${words}`,
    );
  }
});

test("resources dump prints one object, and names the file, line and key of a fault", async () => {
  using folder = scratchFolder();
  writeFiles(folder.path, {
    "A.properties": "\uFEFFP = pre\r\n${P}.key = é ${P}\r\n",
    "B.properties": "a = 1\nb = ${b}",
  });
  const dump = (...words) =>
    run([...TICKBIRD, "resources", "dump", ...words], { cwd: folder.path });
  assert.deepEqual(JSON.parse((await dump("A.properties")).stdout), {
    P: "pre",
    "pre.key": "é pre",
  });
  assert.deepEqual(JSON.parse((await dump("--raw", "A.properties")).stdout), {
    P: "pre",
    "${P}.key": "é ${P}",
  });
  const { code, stderr } = await dump("B.properties");
  assert.deepEqual([code, /B.properties:2: key "b"/.test(stderr)], [2, true]);
  assert.equal((await dump("C.properties")).code, 4);
  assert.match((await dump(".")).stderr, /Cannot read \.: Is a directory\n$/);
});

test("tasks and Items are listed and shown, as text and as JSON", async () => {
  assert.match(
    (await cli("task list")).stdout,
    /^tickbird.accounts.task.DefineGroupTask +Create a group/m,
  );
  assert.ok(
    JSON.parse((await cli("task list --json")).stdout).tasks.every((
      { schema },
    ) => schema.type === "object"),
  );
  assert.match(
    (await cli("task show SetPasswordTask")).stdout,
    /Items \(--item\): 1 of .*UserAccountCategory[^]*password +password +required/,
  );
  assert.match(
    (await cli("items list")).stdout,
    /^tickbird.accounts.category.GroupCategory +Groups$/m,
  );
  assert.match(
    (await cli(
      "items list UserAccountCategory --filter administrator --sort=-uid --limit 2",
    )).stdout,
    /^User name .*\nrhino .*\nbadger .*\n$/,
  );
  assert.equal(
    JSON.parse((await cli("items list GroupCategory --json --limit 1")).stdout)
      .items.length,
    1,
  );
  assert.match(
    (await cli("items show UserAccountCategory dingo")).stdout,
    /^state +locked$/m,
  );
  assert.match(
    (await cli("items show ResourceCategory web-address --json")).stdout,
    /"serial": 4611686018427387904\b/,
  );
});

test("a Task is previewed, run with a secret from standard input, and undone", async () => {
  const { read } = await practice();
  const define =
    "task run DefineUserAccountTask userName=otter groups=birds,swimmers";
  const preview = await cli(`${define} --preview`, "hush-hush");
  assert.match(
    preview.stdout,
    /useradd .*--groups=birds,swimmers[^]*\*{8}[^]*can be undone/,
  );
  assert.doesNotMatch(read("/etc/passwd"), /otter/);
  assert.equal(
    (await cli(
      `${define} mustChange=true --digest ${
        /Digest: (\w+)/.exec(preview.stdout)[1]
      }`,
      "hush-hush",
    )).code,
    5,
  );

  const done = await cli(`${define} --json --request-id first`, "hush-hush\n");
  const retry = await cli(`${define} --json --request-id first`, "hush-hush\n");
  const { result, run: id } = JSON.parse(done.stdout);
  assert.deepEqual([done.code, result, JSON.parse(retry.stdout).run], [
    0,
    "success",
    id,
  ]);
  assert.match(read("/etc/shadow"), /^otter:\$/m);
  assert.match(
    (await cli(`task undo ${id}`)).stdout,
    /^The account otter was removed/,
  );
});

test("each kind of failure has its exit code, and a secret is refused as an argument", async () => {
  const cases = {
    "task run DefineUserAccountTask userName=x password=seen": [
      2,
      /send it on standard input/,
    ],
    "task run DefineUserAccountTask userName=x": [
      2,
      /Password was not given on standard input/,
    ],
    "task run DefineGroupTask": [2, /Group name is required/],
    "task run LockUserAccountTask": [2, /operands/],
    "task run DeleteUserAccountTask --item root": [3, /root cannot be deleted/],
    "items show GroupCategory none": [4, /no Item none/],
    "task run DefineGroupTask name=birds": [5, /already a group birds/],
    "task run SelfTestTask --item hall seconds=1 failAtEnd=true": [
      1,
      /procs[^]*rollback \+ \/bin\/chmod 644[^]*false failed/,
    ],
  };
  for (const [line, [expected, reason]] of Object.entries(cases)) {
    const { code, stderr } = await cli(line);
    assert.equal(code, expected, line);
    assert.match(stderr, reason);
  }
  assert.equal(
    (await run([...TICKBIRD, "task", "list", "--state", "/no/such"])).code,
    6,
  );
});

test(
  "at a terminal it asks for what is missing or wrong, and shows no password",
  async () => {
    const { state, read } = await practice();
    const session = started([
      "script",
      "-qec",
      [...TICKBIRD, "task", "run", "DefineUserAccountTask", "--state", state]
        .join(" "),
      "/dev/null",
    ]);
    for (
      const [prompt, answer] of [[/User name: $/, "yak"], [
        /already a user yak[^]*User name: $/,
        "puffin",
      ], [/Password: $/, "unseen-word"]]
    ) {
      await session.prints(prompt);
      await session.type(`${answer}\r`);
    }
    const { code, text } = await session.end();
    assert.deepEqual([
      code,
      text.includes("unseen-word"),
      /^puffin:\$/m.test(read("/etc/shadow")),
    ], [0, false, true]);
  },
  needs("script"),
);

test("items watch follows changes, and Ctrl-C cancels a run", async () => {
  const { state, admin } = await practice();
  const watching = started([
    ...TICKBIRD,
    "items",
    "watch",
    "RhinoExampleCategory",
    "--state",
    state,
  ]);
  await watching.prints(/^added laser name=laser type=Printer mode=33188$/m);
  const running = started([
    ...TICKBIRD,
    "task",
    "run",
    "SelfTestTask",
    "--item",
    "laser",
    "seconds=600",
    "--state",
    state,
  ]);
  await Promise.all([
    watching.prints(/^changed laser .*mode=33060$/m),
    running.prints(/procs/),
  ]);
  running.child.kill("SIGINT");
  const { text } = await running.end();
  assert.match(text, /reversed .*chmod 444/);
  assert.match(text, /was cancelled/);
  assert.equal(
    (await admin.attrs("RhinoExampleCategory", "laser")).mode,
    33188,
  );
  watching.child.kill();
  await watching.end();
});

test("over TLS the local server is known by its fingerprint, and any other needs one", async () => {
  await using server = await startPractice({ flags: ["--tls"] });
  assert.match(
    (await server.cli(["link"])).stdout,
    /^https:\/\/localhost:\d+\/link\/\w{64}\n$/,
  );
  const remote = (...more) =>
    run([...TICKBIRD, "task", "list", "--url", server.url, ...more], {
      env: { TICKBIRD_TOKEN: "none" },
    });
  assert.match((await remote()).stderr, /give --fingerprint/);
  assert.match(
    (await remote("--fingerprint", "00:11")).stderr,
    /its certificate's fingerprint is/,
  );
  assert.equal(
    (await remote(
      "--fingerprint",
      /SHA-256\): (\S+)/.exec(server.output.stdout)[1],
    )).code,
    3,
  );
  assert.match(
    (await run([
      ...TICKBIRD,
      "task",
      "list",
      "--url",
      "http://server.invalid/",
    ])).stderr,
    /not sent .* without TLS/,
  );
});

test(
  "with --url it signs in as a user, and has that user's rights",
  async () => {
    await using machine = await startMachine();
    const as = (user, line, more = "") =>
      run([
        ...TICKBIRD,
        ...line.split(" "),
        "--url",
        machine.url,
        "--user",
        user,
      ], { input: `${passwordOf(user)}\n${more}` });
    assert.equal(
      (await as(
        "ada",
        "task run DefineUserAccountTask userName=remote",
        "Its own\n",
      )).code,
      0,
    );
    await machine.as("remote", "Its own");
    assert.equal(
      (await as("lim", "task run DefineGroupTask name=mine")).code,
      3,
    );
    assert.equal(
      (await machine.root.list("ActivityCategory", { filter: "lim refused" }))
        .length,
      1,
    );
  },
  needs("root"),
);
