// The envelope, and the classes that are not about accounts.
import { assert, fc, shared, test } from "@tickbird/testing";
import { inProduct } from "../../host/cli/places/paths.ts";
import { rest } from "../support/client.ts";
import { passwordOf, startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";
import { startPractice } from "../support/server.ts";

const ROOT = needs("root");
const practice = shared(startPractice);

test("replies and errors have the SysAdm envelope on both routes", async () => {
  const server = await practice();
  const socket = await server.socket();
  const args = { type: "server", hostname: Deno.hostname() };
  const { text: _, ...reply } = await socket.raw(
    '{"id":"x1","namespace":"rpc","name":"identify","args":""}',
    "x1",
  );
  assert.deepEqual(reply, {
    id: "x1",
    namespace: "rpc",
    name: "response",
    args,
  });
  for (const method of ["PUT", "POST"]) {
    const { status, name, args: got } = await server.rest("rpc/identify", {
      method,
      body: "[]",
      headers: { "content-type": "text/plain" },
    });
    assert.deepEqual([status, name, got], [200, "response", args]);
  }
  const refusal = {
    code: 401,
    message: "Unauthorized",
    reason: "Sign in first",
    error: "Sign in first",
  };
  const { text: __, ...error } = await socket.raw(
    '{"id":7,"namespace":"sysadm","name":"users","args":{"action":"usershow"}}',
    7,
  );
  assert.deepEqual(error, {
    id: 7,
    namespace: "sysadm",
    name: "error",
    args: refusal,
  });
  const { status, args: restError } = await server.rest("sysadm/items", {
    body: { action: "list", category: "GroupCategory" },
  });
  assert.deepEqual([status, restError], [401, refusal]);
});

test("a bad request gets a 400 or 404 that names the cause, and the socket stays usable", async () => {
  const { admin, ...server } = await practice();
  for (
    const [text, reason] of [
      ['{"password": hush', /not valid JSON/],
      ["[]", /must be an object/],
      ['{"name":"x"}', /namespace/],
      ["[".repeat(99) + "]".repeat(99), /nests deeper/],
    ]
  ) {
    const { args } = await admin.raw(text);
    assert.deepEqual(
      [args.code, reason.test(args.reason), args.reason.includes("hush")],
      [400, true, false],
      text,
    );
  }
  const cases = [
    ["sysadm/nothing", {}, 404, /no class sysadm\/nothing/],
    ["sysadm/constructor", {}, 404, /no class/],
    ["sysadm/users", "", 400, /action/],
    [
      "sysadm/users",
      { action: "toString" },
      400,
      /no action toString; it has .*usershow/,
    ],
    [
      "sysadm/users",
      { action: "useradd", name: ["a"], password: "x" },
      400,
      /name must be text/,
    ],
    [
      "sysadm/users",
      { action: "useradd", name: "a", password: "x", shel: "/bin/sh" },
      400,
      /shel: there is no such argument/,
    ],
    [
      "sysadm/items",
      { action: "list", category: "Nope" },
      404,
      /no Category named Nope/,
    ],
    [
      "sysadm/items",
      { action: "list", category: "GroupCategory", limit: -1 },
      400,
      /limit/,
    ],
    [
      "sysadm/items",
      { action: "list", category: "GroupCategory", sort: "nope" },
      400,
      /sort by nope/,
    ],
    [
      "sysadm/items",
      { action: "get", category: "GroupCategory", selector: "nope" },
      404,
      /no Item nope/,
    ],
    [
      "sysadm/tasks",
      { action: "run", task: "Nope" },
      404,
      /no Task named Nope/,
    ],
    ["sysadm/tasks", { action: "undo", run: "nope" }, 404, /no run nope/],
  ];
  for (const [className, body, code, reason] of cases) {
    await assert.rejects(admin.call(className, body), { code, reason });
    assert.equal(
      (await server.rest(className, { auth: admin.token, body })).status,
      code,
    );
  }
  assert.equal(
    (await server.rest("sysadm/users", { auth: admin.token, body: "{" }))
      .status,
    400,
  );
  assert.equal(
    (await server.rest("sysadm/users", { method: "PATCH" })).status,
    404,
  );
});

test("no arguments, however odd, cause a server error", async () => {
  const { admin } = await practice();
  const { paths } = await (await fetch(`${(await practice()).url}openapi.json`))
    .json();
  const actions = [
    "/sysadm/items",
    "/sysadm/tasks",
    "/sysadm/views",
    "/sysadm/users",
    "/rpc/settings",
  ].flatMap((path) =>
    paths[path].put.requestBody.content["application/json"].schema.oneOf.map((
      { title, properties },
    ) => [path.slice(1), title, Object.keys(properties)])
  );
  const value = fc.oneof(
    fc.jsonValue({ maxDepth: 2 }),
    fc.constantFrom(
      "GroupCategory",
      "DefineGroupTask",
      "table",
      "item",
      "__proto__",
      "",
      "-1",
      "\0",
      "\ud800",
    ),
  );
  const request = fc.constantFrom(...actions).chain((
    [className, action, keys],
  ) =>
    fc.dictionary(fc.constantFrom(...keys), value).map((
      args,
    ) => [className, { ...args, action }])
  );
  await fc.assert(
    fc.asyncProperty(
      request,
      ([className, args]) =>
        admin.call(className, args).then(
          () => {},
          ({ code, reason }) => assert.ok(code < 500, reason),
        ),
    ),
    { numRuns: 400 },
  );
});

test("sysadm/items lists, filters, sorts, pages and gets", async () => {
  const { admin } = await practice();
  const list = (args) =>
    admin.call("sysadm/items", {
      action: "list",
      category: "tickbird.accounts.category.UserAccountCategory",
      ...args,
    });
  const { total, items } = await list({});
  assert.deepEqual([total, items.map((item) => item.selector)], [
    37,
    items.map((item) => item.selector).toSorted(),
  ]);
  const page = await list({
    filter: "practice",
    sort: "-uid",
    offset: 1,
    limit: 2,
  });
  assert.deepEqual([page.total, page.items.map(({ attrs }) => attrs.uid)], [
    30,
    [5028, 5027],
  ]);
  assert.deepEqual(
    await admin.call("sysadm/items", {
      action: "get",
      category: "UserAccountCategory",
      selector: "civet",
    }),
    page.items[0],
  );
});

test("the OpenAPI document is made from the schemas, plugins' included", async () => {
  const { url } = await practice();
  const { openapi, paths } = await (await fetch(`${url}openapi.json`)).json();
  const bodyOf = (path) =>
    paths[path].put.requestBody.content["application/json"].schema;
  assert.equal(openapi, "3.1.0");
  assert.deepEqual(bodyOf("/rpc/auth").required, ["username", "password"]);
  assert.equal(bodyOf("/sysadm/users").oneOf.length, 9);
  assert.deepEqual(
    bodyOf("/sysadm/users").oneOf.find(({ title }) => title === "useradd")
      .required.toSorted(),
    ["action", "name", "password"],
  );
});

test("both routes work over TLS, on every address", async () => {
  await using server = await startMachineWithTls();
  const { urls, client } = server;
  assert.equal(urls.length, 2);
  const auth = ["ada", passwordOf("ada")];
  assert.equal(
    (await rest(`${urls[1]}sysadm/users`, {
      client,
      auth,
      body: { action: "groupadd", name: "tls" },
    })).status,
    200,
  );
  const socket = await server.socket({ client });
  await socket.call("rpc/auth", { username: auth[0], password: auth[1] });
  assert.deepEqual((await socket.users("groupshow")).tls.users, [""]);
}, ROOT);

async function startMachineWithTls() {
  const machine = await startMachine();
  await machine.signal("TERM");
  await machine.exited;
  const server = await machine.startAgain([
    "--tls",
    "--listen",
    "127.0.0.1:0",
    "--listen",
    "localhost:0",
  ]);
  const client = Deno.createHttpClient({
    caCerts: [Deno.readTextFileSync(`${server.state}/certificate.pem`)],
  });
  const urls = [...server.output.stdout.matchAll(/Listening on (https:\S+)/g)]
    .map(([, url]) => url);
  return {
    ...server,
    urls,
    client,
    [Symbol.asyncDispose]: () =>
      machine[Symbol.asyncDispose]().then(() => client.close()),
  };
}

/** `"…"` in an example stands for any value, and a reply may have more keys than it shows. */
function assertResembles(actual, example, where) {
  if (example === "…") return assert.notEqual(actual, undefined, where);
  if (typeof example !== "object") return assert.equal(actual, example, where);
  for (const [key, value] of Object.entries(example)) {
    assertResembles(actual?.[key], value, `${where}.${key}`);
  }
}

test(
  "every example in docs/protocol.md gets the reply that it shows",
  async () => {
    await using machine = await startMachine({
      flags: ["--allow-dispatcher"],
      prepare: "echo ada:example-password | chpasswd",
    });
    const page = Deno.readTextFileSync(inProduct("docs/protocol.md"));
    const socket = await machine.socket();
    const exchanges = [...page.matchAll(/^→ ([^]*?)^← ([^]*?)(?=^→|^```)/gm)];
    assert.equal(exchanges.length, page.match(/^→/gm).length);
    for (const [, request, reply] of exchanges) {
      assertResembles(
        await socket.raw(request, JSON.parse(request).id),
        JSON.parse(reply),
        request,
      );
    }
    const [, command, output] = /^\$ (curl[^]*?[^\\])\n(\{.*)/m.exec(page);
    assertResembles(
      JSON.parse(
        await machine.sh(
          command.replace("http://127.0.0.1:12150/", machine.url),
        ),
      ),
      JSON.parse(output),
      command,
    );
  },
  needs("root", "curl"),
);
