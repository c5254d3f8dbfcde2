// Monitors, listeners, and what a sandbox can reach.
import { assert, shared, test, until } from "@tickbird/testing";
import { EXAMPLE, startPractice } from "../support/server.ts";

const SOURCE = {
  manifest: {
    name: "test.source",
    categories: { CountCategory: {}, TwinCategory: {}, FileCategory: {} },
    permissions: { read: ["/data/"] },
  },
  code: `
    let monitors = 0;
    export default definePlugin({ categories: {
      CountCategory: category({ monitor(_, writer) {
        writer.addItem({ selector: "b", attrs: { big: 2n ** 63n - 1n, float: 1.5, flag: false, text: "7" } });
        writer.addItem({ selector: "a", attrs: writeSequence({ count: "N", prefix: "V" }, ["x", "y"]) });
        writer.setAttrs({ monitors: ++monitors });
        writer.endExists();
      } }),
      TwinCategory: category({ load: () => [{ selector: "x", attrs: {} }, { selector: "x", attrs: {} }] }),
      FileCategory: category({ watch: ["/data/list"], load: async ({ files }) =>
        (await files.read("/data/list")).split(" ").map((selector) => ({ selector, attrs: {} })) }),
    } });`,
};

const READER = {
  manifest: {
    name: "test.reader",
    classes: {
      "test/reader": {
        try: { reads: true },
        heard: { reads: true },
        loop: { reads: true },
      },
    },
    permissions: { categories: ["test.source.category.FileCategory"] },
  },
  code: `
    const heard = [];
    const attempts = {
      file: () => Deno.readTextFile("/etc/hostname"),
      imported: () => import("/etc/" + "hostname", { with: { type: "text" } }),
      write: () => Deno.writeTextFile(new URL("mod.ts", import.meta.url), ""),
      environment: () => Deno.env.get("PATH"),
      process: () => new Deno.Command("/bin/true").output(),
      network: (_, url) => fetch(url),
      ffi: () => Deno.dlopen("libc.so.6", {}),
      brokerFile: ({ files }) => files.read("/data/list"),
      query: ({ query }) => query("lookUpUser", { name: "root" }),
      category: ({ categories }) => categories.list("UserAccountCategory"),
      unknownItem: ({ categories }) => categories.getItem("FileCategory", "none"),
      permitted: async ({ categories }) => (await categories.list("FileCategory")).length,
      listen({ categories }) {
        const listener = { itemAdded: (item) => heard.push("+" + item.selector), itemRemoved: (item) => heard.push("-" + item.selector), endExists: () => heard.push("end") };
        categories.listen("FileCategory", listener, { signal: new AbortController().signal, filter: (item) => item.selector !== "hidden" });
      },
    };
    const act = (handle) => action({ summary: "", input: z.any(), handle });
    export default definePlugin({ classes: { "test/reader": {
      try: act(({ name, url }, context) => Promise.try(attempts[name], context, url).then((value) => ({ value }), (error) => ({ error: error.message }))),
      heard: act(() => heard),
      loop: act(() => { for (;;); }),
    } } });`,
};

const BROKEN = [
  { manifest: { name: "test.later", api: 9 }, code: "" },
  { manifest: { name: "test.typo", permisions: {} }, code: "" },
  { manifest: { name: "tickbird.accounts.inside" }, code: "" },
  {
    manifest: { name: "test.thief", classes: { "sysadm/users": {} } },
    code: "",
  },
  {
    manifest: { name: "test.syntax", categories: { SyntaxCategory: {} } },
    code: "export default {{",
  },
];

const practice = shared(() =>
  startPractice({
    plugins: [SOURCE, READER, EXAMPLE, ...BROKEN],
    files: { "data/list": "one hidden two" },
  })
);

test("Attributes keep their types, a Category has its own, and one monitor serves everyone", async () => {
  const server = await practice();
  const request = JSON.stringify({
    id: "1",
    namespace: "sysadm",
    name: "items",
    args: { action: "list", category: "CountCategory" },
  });
  for (const socket of [server.admin, await server.starter()]) {
    const { text } = await socket.raw(request, "1");
    const items =
      '[{"selector":"a","attrs":{"N":2,"V0":"x","V1":"y"}},{"selector":"b","attrs":{"big":9223372036854775807,"float":1.5,"flag":false,"text":"7"}}]';
    assert.ok(text.includes(`"items":${items},"attrs":{"monitors":1}`), text);
  }
});

test("duplicate selectors are an error of that Category alone", async () => {
  const { admin } = await practice();
  await assert.rejects(admin.list("TwinCategory"), {
    code: 503,
    reason: /Two Items have the selector x/,
  });
  assert.equal((await admin.list("CountCategory")).length, 2);
});

test("a late listener in another plugin gets the replay, endExists, and then changes", async () => {
  const { admin, write } = await practice();
  const heard = (expected) =>
    until(async () =>
      (await admin.call("test/reader", { action: "heard" })).join(" ") ===
        expected
    );
  await admin.list("FileCategory");
  await admin.call("test/reader", { action: "try", name: "listen" });
  await heard("+one +two end");
  write("/data/list", "two three");
  await heard("+one +two end -one +three");
});

test("a Category that cannot be read says why, and recovers by itself", async () => {
  const { admin, root, read, write } = await practice();
  const table = await admin.watch("table", { category: "FileCategory" });
  const [{ total }, list] = [await table(), read("/data/list")];
  Deno.removeSync(`${root}/data/list`);
  await table((_, problem) => /Cannot read \/data\/list/.test(problem?.reason));
  write("/data/list", list);
  await table((model) => model?.total === total);
});

test("a sandbox reaches nothing that its manifest does not list", async () => {
  const { admin, url } = await practice();
  const attempt = (name) =>
    admin.call("test/reader", { action: "try", name, url });
  for (
    const name of [
      "file",
      "imported",
      "write",
      "environment",
      "process",
      "network",
      "ffi",
    ]
  ) {
    assert.match((await attempt(name)).error, /Requires \w+ access/, name);
  }
  for (const name of ["brokerFile", "query", "category"]) {
    assert.match((await attempt(name)).error, /manifest of test.reader/, name);
  }
  assert.match((await attempt("unknownItem")).error, /no Item none/);
  assert.ok((await attempt("permitted")).value > 0);
});

test("a broken plugin is named with its file and reason, and the others work", async () => {
  const { admin, output } = await practice();
  const reasons = [
    /test.later\/plugin.json: it asks for api 9, and this Tickbird serves api 1/,
    /test.typo\/plugin.json: .*permisions/,
    /inside\/plugin.json: its name clashes with the plugin tickbird.accounts/,
    /test.thief\/plugin.json: tickbird.accounts already serves sysadm\/users/,
  ];
  for (const reason of reasons) assert.match(output.stderr, reason);
  await assert.rejects(admin.list("SyntaxCategory"), {
    code: 503,
    reason: /test.syntax stopped: [^]*mod.ts:2/,
  });
  assert.ok((await admin.users("usershow")).root);
});

test("a plugin that loops is stopped and started again, while the others keep answering", async () => {
  const { admin } = await practice();
  const looping = assert.rejects(
    admin.call("test/reader", { action: "loop" }),
    { code: 503, reason: /processor busy|stopped answering/ },
  );
  assert.ok((await admin.users("usershow")).root);
  await looping;
  assert.deepEqual(
    await until(() => admin.call("test/reader", { action: "heard" })),
    [],
  );
});

test("the example's states change, and its groups follow by listening", async () => {
  const { admin } = await practice();
  const group = await admin.watch("item", {
    category: "ResourceGroupCategory",
    selector: "mail",
  });
  const stateOf = (model) => model.fields.fields[0][1].text;
  const first = await group();
  assert.equal(first.name, "mail (3)");
  await group((model) => stateOf(model) !== stateOf(first));
});
