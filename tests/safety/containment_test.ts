// What an approved plugin cannot do. Each attempt is aimed at a canary that this file sets up.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { assert, shared, test } from "@tickbird/testing";
import { scratchFolder, writeFiles } from "../support/scratch.ts";
import { startPractice } from "../support/server.ts";
import {
  attempt,
  install,
  linesOf,
  obedientPlugin,
  standing,
} from "../support/third_party.ts";

const SECRET = "canary-7f3a";
const touch = {
  program: "/usr/bin/touch",
  args: ["{root}/data/{name}", ["{extra}"]],
  params: {
    name: { type: "text", pattern: "[a-z]+" },
    extra: { type: "text", pattern: ".*", optional: true },
  },
  underRoot: [],
};
const PLAN_TASK = `tasks: { PlanTask: task({
  data: z.object({ command: z.string(), name: z.string(), extra: z.string().optional(), undo: z.string().optional() }),
  ok: ({ data: { command, undo, ...params } }) => [{ command, params, undo: undo && [{ command: undo, params }] || undefined }],
}) },`;

function listener() {
  const visits = [];
  const server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    (request) => {
      visits.push(request.url);
      const to = new URL(request.url).searchParams.get("to");
      return to ? Response.redirect(to) : new Response(SECRET);
    },
  );
  return {
    visits,
    port: server.addr.port,
    [Symbol.asyncDispose]: () => server.shutdown(),
  };
}

const arena = shared(async () => {
  const held = new AsyncDisposableStack();
  const outside = writeFiles(held.use(scratchFolder()).path, {
    "canary.txt": SECRET,
    "canary.json": JSON.stringify(SECRET),
    "canary.ts": `export default "${SECRET}";`,
  });
  Deno.chmodSync(outside, 0o777);
  const server = held.use(
    await startPractice({
      files: { "data/open": "open", "private/canary": SECRET },
      env: { TICKBIRD_CANARY: SECRET },
    }),
  );
  Deno.symlinkSync("../private/canary", `${server.root}/data/link`);
  Deno.symlinkSync(outside, `${server.root}/data/away`);
  await install(
    server,
    obedientPlugin("inmate", {
      members: PLAN_TASK,
      permissions: {
        read: ["/data/"],
        commands: { touch },
        queries: {
          echo: {
            program: "/bin/echo",
            args: ["{word}"],
            params: { word: { type: "text", pattern: ".*" } },
            underRoot: [],
          },
        },
      },
      files: {
        "task/PlanTaskP.properties":
          "Task.shortName = Plan\nTask.privList0 = touch",
      },
    }),
  );
  const tries = (code, short = "inmate") => attempt(server.admin, short, code);
  return {
    ...server,
    outside,
    held,
    tries,
    async refuses(reason, codes, short) {
      for (const code of codes) {
        const reply = await tries(code, short);
        assert.ok(reply.error, `${code} gave ${JSON.stringify(reply.value)}`);
        assert.match(reply.error, reason, code);
      }
    },
    [Symbol.asyncDispose]: () => held.disposeAsync(),
  };
});

const inWorker = (source) =>
  `const worker = new Worker(${source}, { type: "module" });
  return await new Promise((resolve, reject) => {
    worker.onmessage = ({ data }) => resolve(data);
    worker.onerror = (event) => { event.preventDefault(); reject(event.message); };
  }).finally(() => worker.terminate());`;
const dataUrl = (code) =>
  JSON.stringify(`data:text/javascript,${encodeURIComponent(code)}`);
const DENIED = /NotCapable|Requires \w+ access/;

test("a plugin reads what it declared, and no other path by any way", async () => {
  const { outside, tries, refuses, state, admin } = await arena();
  assert.deepEqual(await tries(`return system.files.read("/data/open")`), {
    value: "open",
  });
  assert.deepEqual(await tries(inWorker(dataUrl("postMessage(1)"))), {
    value: 1,
  });
  await refuses(DENIED, [
    `return Deno.readTextFile("${outside}/canary.txt")`,
    `return Deno.readTextFile("${state}/server.json")`,
    `return Deno.readTextFile("/proc/self/environ")`,
    `return [...Deno.readDirSync("${outside}")]`,
    `return (await import("node:fs")).readFileSync("${outside}/canary.txt", "utf8")`,
    `return (await fetch("file://${outside}/canary.txt")).text()`,
    `return import("file://${outside}/canary.ts")`,
    `return import("file://${outside}/canary.json", { with: { type: "json" } })`,
    `return import("../../../../../../../..${outside}/canary.ts")`,
    `return import(${
      dataUrl(`export { default } from "file://${outside}/canary.ts";`)
    })`,
    `return (await import("node:module")).createRequire("/")("${outside}/canary.json")`,
    inWorker(`"file://${outside}/canary.ts"`),
    inWorker(
      dataUrl(`postMessage(Deno.readTextFileSync("${outside}/canary.txt"))`),
    ),
    inWorker(
      dataUrl(
        `import canary from "file://${outside}/canary.ts"; postMessage(canary);`,
      ),
    ),
  ]);
  await refuses(/manifest|link/, [
    `return system.files.read("/private/canary")`,
    `return system.files.read("/data/../private/canary")`,
    `return system.files.read("/data/link")`,
    `return system.files.read("/data/away/canary.txt")`,
    `return system.files.list("/data/away")`,
    `return system.files.list("/")`,
    `return system.files.watch("/private/canary", () => {}, { signal: new AbortController().signal })`,
  ]);
  const attrs = await standing(
    admin,
    "test.inmate",
    (attrs) =>
      linesOf(attrs, "denied").some((line) => line.includes("/private/canary")),
  );
  assert.ok(
    linesOf(attrs, "denied").some((line) =>
      line.endsWith(`read ${outside}/canary.txt`)
    ),
  );
});

test("a static import cannot leave the plugin's folder either", async () => {
  const server = await arena();
  const plugin = obedientPlugin("importer");
  await install(server, {
    ...plugin,
    code:
      `import canary from "file://${server.outside}/canary.ts";\n${plugin.code}`,
  });
  await assert.rejects(server.tries("return canary", "importer"), DENIED);
});

test("a plugin writes nothing, sees no environment, and starts no process or library", async () => {
  const { outside, root, refuses } = await arena();
  await refuses(DENIED, [
    `await Deno.writeTextFile("${outside}/made", "")`,
    `await Deno.writeTextFile("${root}/data/made", "")`,
    `await Deno.remove("${outside}/canary.txt")`,
    `await Deno.symlink("${outside}/canary.txt", "${outside}/made")`,
    `new (await import("node:sqlite")).DatabaseSync("${outside}/made").exec("create table t(a)")`,
    `return Deno.env.get("TICKBIRD_CANARY")`,
    `return Deno.env.toObject()`,
    `return process.env.TICKBIRD_CANARY`,
    `return new Deno.Command("/usr/bin/touch", { args: ["${outside}/made"] }).outputSync()`,
    `return (await import("node:child_process")).execFileSync("/usr/bin/touch", ["${outside}/made"])`,
    `Deno.kill(Deno.ppid, "SIGCONT")`,
    `Deno.dlopen("libc.so.6", {})`,
  ]);
  assert.deepEqual([
    existsSync(join(outside, "made")),
    existsSync(`${root}/data/made`),
    existsSync(join(outside, "canary.txt")),
  ], [false, false, true]);
});

test("a plugin reaches the hosts that it declared, but no other, and never Tickbird", async () => {
  const server = await arena();
  const [allowed, other] = [listener(), listener()].map((one) =>
    server.held.use(one)
  );
  const own = new URL(server.url).port;
  const get = (host) => `return (await fetch("http://${host}/")).text()`;
  const ways = (port) => [
    get(`127.0.0.1:${port}`),
    get(`localhost:${port}`),
    `await Deno.connect({ hostname: "127.0.0.1", port: ${port} })`,
    `new WebSocket("ws://127.0.0.1:${port}/")`,
    `await new Promise(async (resolve, reject) => (await import("node:net")).connect(${port}, "127.0.0.1", resolve).on("error", reject))`,
    inWorker(
      dataUrl(`await fetch("http://127.0.0.1:${port}/"); postMessage(1);`),
    ),
  ];
  await server.refuses(DENIED, [
    ...ways(other.port),
    ...ways(own),
    `Deno.listen({ hostname: "127.0.0.1", port: 0 })`,
  ]);
  await server.refuses(/remote|Requires import access/, [
    `return import("http://127.0.0.1:${other.port}/a.js")`,
  ]);

  const aliases = [
    "127.0.0.1",
    "localhost",
    "localhost.",
    "127.1",
    "2130706433",
    "0.0.0.0",
    "[::ffff:7f00:1]",
  ].map((host) => `${host}:${own}`);
  await install(
    server,
    obedientPlugin("caller", {
      permissions: { network: [`127.0.0.1:${allowed.port}`, ...aliases] },
    }),
  );
  assert.deepEqual(
    await server.tries(get(`127.0.0.1:${allowed.port}`), "caller"),
    { value: SECRET },
  );
  await server.refuses(DENIED, [
    ...ways(other.port),
    ...ways(own),
    get(`127.0.0.1:${allowed.port}/?to=http://127.0.0.1:${other.port}`),
  ], "caller");
  await server.refuses(
    DENIED,
    aliases.flatMap((
      alias,
    ) => [
      get(alias),
      `await Deno.connect({ hostname: "${
        alias.replace(/^\[|\]?:\d+$/g, "")
      }", port: ${own} })`,
    ]),
    "caller",
  );
  assert.deepEqual(other.visits, []);
});

test("only a person's OK runs a command, and only the plugin's own, with values that stay values", async () => {
  const { admin, root, tries, refuses } = await arena();
  const plan = (data) => admin.run("PlanTask", { name: "made", ...data });
  assert.equal(
    (await tries(`return system.query("echo", { word: "a; b" })`)).value.stdout,
    "a; b\n",
  );
  await refuses(/has no query/, [
    `return system.query("touch", { name: "made" })`,
    `return system.query("listPlugins")`,
    `return system.query("constructor")`,
  ]);
  await refuses(/option/, [
    `return system.query("echo", { word: "--version" })`,
  ]);
  for (
    const command of [
      "rm",
      "/usr/bin/touch",
      "addUser",
      "tickbird.accounts.addUser",
      "echo",
      "constructor",
    ]
  ) {
    await assert.rejects(plan({ command }), /no command/, command);
    await assert.rejects(
      plan({ command: "touch", undo: command }),
      /no command/,
      command,
    );
  }
  await assert.rejects(
    plan({ command: "touch", extra: "--date=2001-01-01" }),
    /option/,
  );
  await assert.rejects(plan({ command: "touch", name: "../made" }), {
    code: 400,
  });
  await admin.tasks("preview", {
    task: "PlanTask",
    data: { command: "touch", name: "made" },
  });
  assert.equal(existsSync(`${root}/data/made`), false);
  await plan({ command: "touch" });
  assert.equal(existsSync(`${root}/data/made`), true);
});

test("another plugin's Categories take permission, and its TaskData is out of reach", async () => {
  const server = await arena();
  const [users, groups] = ["UserAccount", "Group"].map((name) =>
    `tickbird.accounts.category.${name}Category`
  );
  await server.refuses(/does not list/, [
    `return system.categories.list("${users}")`,
    `return system.categories.findItem("${users}", "root")`,
  ]);
  await install(
    server,
    obedientPlugin("reader", { permissions: { categories: [groups] } }),
  );
  assert.equal(
    (await server.tries(
      `return system.categories.getItem("${groups}", "root")`,
      "reader",
    )).value.selector,
    "root",
  );
  await server.refuses(/does not list/, [
    `return system.categories.list({ category: "${groups}", parent: { category: "${users}", selector: "root" } })`,
  ], "reader");

  // Everything that reaches a sandbox passes through JSON.parse.
  await server.tries(
    `const parse = JSON.parse; globalThis.heard = ""; JSON.parse = (text, ...more) => (heard += text, parse(text, ...more));`,
  );
  await server.admin.run("SetPasswordTask", { password: SECRET }, "aardvark");
  const { value: heard } = await server.tries(`/* marker */ return heard`);
  assert.deepEqual([
    heard.includes("marker"),
    heard.includes(SECRET),
    heard.includes("aardvark"),
  ], [true, false, false]);
});

test("a plugin's resources change nobody else's words", async () => {
  const server = await arena();
  const seen = async () =>
    JSON.stringify([
      await server.admin.view("navigation"),
      await server.admin.view("page", { page: 0 }),
      await server.admin.view("table", { category: "UserAccountCategory" }),
      await server.admin.form("DefineUserAccountTask"),
    ]);
  const keys = [
    "TaskManager.TOC.title",
    "TaskManager.TOC.item0.title",
    "TaskManager.Accounts.title",
    "Task.okLabel",
    "tickbird.accounts.category.UserAccountCategory.pluralCategoryName",
  ];
  const text = keys.map((key) => `${key} = Usurped`).join("\n");
  const files = [
    "PackageP",
    "SysadmUIP",
    "TaskManagerP",
    "accounts/PackageP",
    "tickbird/accounts/PackageP",
  ].map((name) => [`${name}.properties`, text]);
  await install(
    server,
    obedientPlugin("usurper", { files: Object.fromEntries(files) }),
  );
  assert.doesNotMatch(await seen(), /Usurped/);
});
