// A stalled client, a hung command and a flood of changes cost bounded memory, and hold up nobody else.
import { assert, test, until } from "@tickbird/testing";
import { needs } from "../support/needs.ts";
import {
  childrenOf,
  memoryGauge,
  rawConnection,
  rawSocket,
} from "../support/pressure.ts";
import { run } from "../support/scratch.ts";
import { startPractice } from "../support/server.ts";

const USERS = "UserAccountCategory";

const LOUD = {
  manifest: {
    name: "test.loud",
    categories: { BulkCategory: {}, SpoolCategory: {} },
    permissions: {
      read: ["/srv/"],
      commands: {
        babble: {
          program: "/bin/sh",
          args: [
            "-c",
            "yes chatter | head -c 200000000; echo quiet now; exec sleep 600",
          ],
          underRoot: [],
          cancellable: true,
        },
      },
    },
  },
  files: { "task/BabbleTaskP.properties": "" },
  code: `
    const text = "x".repeat(4000);
    export default definePlugin({
      categories: {
        BulkCategory: category({ load: () => Array.from({ length: 2000 }, (_, n) => ({ selector: "n" + n, attrs: { text } })) }),
        SpoolCategory: category({ watch: ["/srv/"], load: async ({ files }) => (await files.list("/srv")).map((selector) => ({ selector, attrs: {} })) }),
      },
      tasks: { BabbleTask: task({ data: z.object({}), ok: ({ runPriv }) => [runPriv("babble", {})] }) },
    });`,
};

const start = (options) =>
  startPractice({ plugins: [LOUD], files: { "srv/keep": "" }, ...options });

/** Another person adds a user, and sees the row come. */
async function othersCarryOn(server, userName) {
  const socket = await server.starter();
  const table = await socket.watch("table", {
    category: USERS,
    filter: userName,
  });
  await socket.run("DefineUserAccountTask", {
    userName,
    password: "hush-hush",
  });
  await table((model) => model?.total === 1);
}

function assertBelow(grown, megabytes) {
  assert.ok(
    Object.values(grown).every((mb) => mb < megabytes),
    JSON.stringify(grown),
  );
}

test(
  "a client that asks for 320 MB and stops reading costs a few replies, and gets all once it reads",
  async () => {
    await using server = await start();
    const list = { action: "list", category: "BulkCategory" };
    await server.admin.call("sysadm/items", list);
    await othersCarryOn(server, "warm");
    const grown = await memoryGauge(server);
    using stalled = await rawSocket(server, server.admin.token);
    stalled.pause();
    for (let id = 0; id < 40; id++) stalled.ask("sysadm/items", list, id);
    using _ = await rawConnection(server, "PUT /rpc/identify HTTP/1.1\r\nHo");

    await othersCarryOn(server, "otter");
    assertBelow(grown(), 120);
    let replies = 0;
    stalled.removeAllListeners("message").on("message", () => replies++)
      .resume();
    await until(() => replies === 41);
  },
  needs("pgrep"),
);

test(
  "a command that prints 200 MB and then hangs is kept short, and can be cancelled",
  async () => {
    await using server = await start();
    await othersCarryOn(server, "warm");
    const grown = await memoryGauge(server);
    const { admin } = server;
    const started = await admin.tasks("run", {
      task: "BabbleTask",
      wait: false,
    });
    const view = await admin.watch("run", { id: started.run });

    await othersCarryOn(server, "otter");
    const { run } = await view((model) =>
      /quiet now/.test(model?.run.steps[0].output)
    );
    assert.ok(run.steps[0].output.length < 1_000_000);
    await othersCarryOn(server, "second");
    assertBelow(grown(), 120);
    await admin.tasks("cancel", started);
    await view((model) => model?.run.outcome === "cancelled");
  },
  needs("pgrep"),
);

test(
  "during a flood of file changes others open new tables, and its viewer ends with the truth",
  async () => {
    await using server = await start();
    const table = await server.admin.watch("table", {
      category: "SpoolCategory",
    });
    await table();
    const grown = await memoryGauge(server);
    const [sandbox] = await childrenOf(server, "test.loud");
    const flood = run([
      "bash",
      "-c",
      `cd "$0"
      for ((n = 0; SECONDS < 60; n++)); do
        echo $n >>"churn$((n % 50))"
        if ((n > 50000)) && [ -e enough ]; then rm churn* enough; exec touch last; fi
      done
      exit 1`,
      `${server.root}/srv`,
    ]);
    try {
      await table((model) => model?.total > 50);
      // Nobody has looked at the accounts yet, so their watches begin now.
      await othersCarryOn(server, "otter");
    } finally {
      server.write("/srv/enough", "");
      assert.equal((await flood).code, 0, "the others waited for its end");
    }
    await table((model) =>
      `${model?.rows.map((row) => row.selector)}` === "keep,last"
    );
    assert.deepEqual(await childrenOf(server, "test.loud"), [sandbox]);
    assertBelow(grown(), 120);
  },
  needs("pgrep"),
);

test("100,000 accounts are listed, searched and followed", async () => {
  await using server = await startPractice();
  const lines = (make) =>
    Array.from({ length: 100_000 }, (_, n) => make(`many${n}`, 100_000 + n))
      .join("");
  const append = (path, text) => server.write(path, server.read(path) + text);
  append("/etc/group", lines((name, id) => `${name}:x:${id}:\n`));
  append(
    "/etc/shadow",
    lines((name) =>
      `${name}:$6$${"s".repeat(16)}$${"h".repeat(86)}:20000:0:99999:7:::\n`
    ),
  );
  append(
    "/etc/passwd",
    lines((name, id) =>
      `${name}:x:${id}:${id}:Person ${id}:/home/${name}:/bin/sh\n`
    ),
  );
  const { total, items } = await server.admin.call("sysadm/items", {
    action: "list",
    category: USERS,
  });
  assert.deepEqual([total, items.length], [100_037, 100_037]);
  const table = await server.admin.watch("table", {
    category: USERS,
    filter: "many99999",
  });
  await table((model) => model?.total === 1);
  append("/etc/passwd", "many999990:x:300000:100::/:/bin/sh\n");
  await table((model) => model?.total === 2);
});
