// Streams with real programs, and the Categories that follow them.
import { assert, shared, test, until } from "@tickbird/testing";
import { startPlugin } from "../../host/cli/authoring/test_kit.ts";
import { statementsOf } from "../../host/front/permissions/statements.ts";
import { Manifest } from "../../plugins/sdk/manifest.ts";
import { needs } from "../support/needs.ts";
import { run, scratchFolder, writePlugin } from "../support/scratch.ts";
import { startPractice } from "../support/server.ts";
import { attempt, install, obedientPlugin } from "../support/third_party.ts";

const params = { mark: { type: "text", pattern: "[\\w-]+" } };
const script = (text, more) => ({
  program: "/bin/sh",
  args: ["-c", text, "{mark}"],
  params,
  stream: true,
  underRoot: [],
  ...more,
});
/** Three processes with the mark in their arguments, none of which heeds SIGTERM. */
const STUBBORN =
  `trap '' TERM; for n in 1 2; do sh -c 'while sleep 1; do :; done' "$0" & done; echo up; wait`;
const plugin = obedientPlugin("flow", {
  permissions: {
    queries: {
      says: script(`printf 'one\\n\\ndos é\\nlast'`),
      fails: script("echo before; echo why >&2; exit 3"),
      counts: script("seq 200000"),
      floods: script('exec yes "$0"'),
      stubborn: script(STUBBORN),
      abandons: script(`sh -c 'while sleep 1; do :; done' "$0" & echo up`),
      who: script("id -u; id -G"),
      whoOnce: script("id -u; id -G", { stream: false }),
      absent: script("", { program: "/opt/absent" }),
    },
  },
});
const practice = shared(() => startPractice({ plugins: [plugin] }));

/** Runs code in the plugin, where `open` starts a stream and `stop` aborts it. */
const inPlugin = ({ admin }, code, mark = "none") =>
  attempt(
    admin,
    "flow",
    `const stop = new AbortController();
    const open = (name) => system.stream(name, { params: { mark: "${mark}" }, signal: stop.signal });
    ${code}`,
  );
const LEAVE_OPEN = `globalThis.stop = stop; await open("stubborn").next();`;

/** The pids of the processes whose last argument is the mark. */
const marked = async (mark) =>
  (await run(["pgrep", "-f", ` ${mark}$`])).stdout.split("\n").filter(Boolean);
const allStarted = (mark) =>
  until(async () => (await marked(mark)).length >= 3);
const allEnded = (mark) => until(async () => (await marked(mark)).length === 0);

test("a stream gives every line in order, and then how it ended", async () => {
  const server = await practice();
  const all = (name) =>
    inPlugin(server, `return Array.fromAsync(open("${name}"))`);
  assert.deepEqual((await all("says")).value, ["one", "", "dos é", "last"]);
  const counted = await inPlugin(
    server,
    `let n = 0; for await (const line of open("counts")) if (+line !== ++n) return line; return n`,
  );
  assert.equal(counted.value, 200000);
  const failed = await inPlugin(
    server,
    `const lines = [];
    try { for await (const line of open("fails")) lines.push(line) } catch (error) { return [...lines, error.message] }`,
  );
  assert.deepEqual(failed.value, [
    "before",
    "The stream fails exited with 3: why",
  ]);
  assert.match((await all("absent")).error, /\/opt\/absent is not installed/);
});

test("a stream has the user and the rules of a query", async () => {
  const server = await practice();
  const { value: [streamed, asked] } = await inPlugin(
    server,
    `return [await Array.fromAsync(open("who")), (await system.query("whoOnce", { mark: "m" })).stdout]`,
  );
  assert.deepEqual(streamed, asked.trim().split("\n"));
  assert.notEqual(streamed[0], "0");
  for (
    const [code, mark, reason] of [
      [`await open("other").next()`, "m", /has no query other/],
      [`await open("says").next()`, "a b", /parameter mark/],
      [`await open("whoOnce").next()`, "m", /not a stream.*query\(\)/],
      [`await system.query("who", { mark: "m" })`, "m", /is a stream/],
    ]
  ) assert.match((await inPlugin(server, code, mark)).error, reason);
});

test("a program waits while the plugin takes no lines", async () => {
  const [server, mark] = [await practice(), crypto.randomUUID()];
  await inPlugin(
    server,
    `globalThis.flood = open("floods"); await flood.next()`,
    mark,
  );
  const [pid] = await marked(mark);
  const written = () =>
    +/wchar: (\d+)/.exec(Deno.readTextFileSync(`/proc/${pid}/io`))[1];
  // The broker carries all of another stream meanwhile, so it has had every chance to read on.
  await inPlugin(server, `for await (const _ of open("counts"));`);
  const held = written();
  assert.ok(held < 2 ** 20, `it wrote ${held} bytes`);
  await inPlugin(server, `for (let n = 0; n < 60000; n++) await flood.next()`);
  assert.ok(written() > 2 * 2 ** 20 && written() < 4 * 2 ** 20);
  await inPlugin(server, "await flood.return()");
  await allEnded(mark);
}, needs("root"));

test("a plugin has eight streams, and a closed one makes room", async () => {
  const [server, mark] = [await practice(), crypto.randomUUID()];
  const { value } = await inPlugin(
    server,
    `const streams = Array.from({ length: 9 }, () => open("floods"));
    const firsts = await Promise.allSettled(streams.map((stream) => stream.next()));
    await streams[0].return();
    const again = await open("floods").next();
    stop.abort();
    return [firsts.flatMap(({ reason }) => reason?.message ?? []), again.value];`,
    mark,
  );
  assert.deepEqual(value, [
    ["Cannot start floods: a plugin may have at most 8 streams"],
    mark,
  ]);
  await allEnded(mark);
});

test("no process outlasts its signal, its program or its sandbox", async () => {
  const [server, mark] = [await practice(), crypto.randomUUID()];
  await inPlugin(server, LEAVE_OPEN, mark);
  await allStarted(mark);
  await inPlugin(server, "globalThis.stop.abort()");
  await allEnded(mark);

  const left = `return Array.fromAsync(open("abandons"))`;
  assert.deepEqual((await inPlugin(server, left, mark)).value, ["up"]);
  await allEnded(mark);

  await inPlugin(server, LEAVE_OPEN, mark);
  await allStarted(mark);
  await assert.rejects(inPlugin(server, "Deno.exit(1)"), { code: 503 });
  await allEnded(mark);
});

test("no process outlasts a revoked plugin or a killed broker", async () => {
  await using server = await startPractice();
  const mark = crypto.randomUUID();
  await install(server, plugin);
  await until(() => inPlugin(server, LEAVE_OPEN, mark));
  await allStarted(mark);
  await server.admin.run("RevokePluginTask", {}, "test.flow");
  await allEnded(mark);

  await server.admin.run("ApprovePluginTask", { asRoot: true }, "test.flow");
  await until(() => inPlugin(server, LEAVE_OPEN, mark));
  await allStarted(mark);
  await server.signal("KILL");
  await server.exited;
  await allEnded(mark);
});

test("whoever approves a stream is told that it keeps running", () => {
  const manifestWith = (queries) =>
    Manifest.parse({
      name: "test.flow",
      version: "1",
      api: 1,
      permissions: { queries },
    });
  const queries = {
    plain: script("", { program: "/bin/ip" }),
    root: script("", { asRoot: true }),
  };
  assert.deepEqual(
    statementsOf(manifestWith(queries)).map(({ key, risk }) => [key, risk]),
    [["stream", "low"], ["stream.root", "root"]],
  );
  const refused = { asViewer: true, privilege: "p", stdin: "x" };
  for (const [key, value] of Object.entries(refused)) {
    assert.throws(
      () => manifestWith({ one: script("", { [key]: value }) }),
      new RegExp(`a stream takes no ${key}`),
    );
  }
});

test("a Category follows a stand-in's lines, and starts it again", async () => {
  using scratch = scratchFolder();
  const folder = writePlugin(scratch.path, {
    manifest: {
      name: "test.bell",
      categories: { WordCategory: {} },
      permissions: {
        queries: {
          word: { program: "/opt/absent/word" },
          bell: { program: "/opt/absent/bell", stream: true },
        },
      },
    },
    code: `export default definePlugin({ categories: { WordCategory: category({
      async follow({ stream }, { signal, changed }) {
        for await (const line of stream("bell", { signal })) if (line === "ring") changed();
      },
      load: async ({ query }) => [{ selector: (await query("word")).stdout, attrs: {} }],
    }) } });`,
  });
  let word = "one";
  const bells = [];
  await using machine = await startPlugin(folder, {
    queries: {
      word: () => word,
      bell: () => ({
        lines: new ReadableStream({ start: (bell) => void bells.push(bell) }),
      }),
    },
  });
  const shown = async () => (await machine.items("WordCategory"))[0].selector;
  assert.equal(await shown(), "one");
  for (const [index, next] of ["two", "three"].entries()) {
    const bell = await until(async () => await shown() && bells[index]);
    word = next;
    bell.enqueue("ring");
    await until(async () => await shown() === next);
    bell.close();
  }
});
