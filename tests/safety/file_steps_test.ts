// Steps that write files.
import { assert, shared, test } from "@tickbird/testing";
import { startContainer } from "../support/container.ts";
import { FILES } from "../support/files_plugin.ts";
import { startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";
import { startPractice } from "../support/server.ts";

const sharedMachine = shared(() => startMachine({ plugins: [FILES] }));
const onMachine = (name, body, ...more) =>
  test(name, async () => {
    const machine = await sharedMachine();
    await machine.sh(
      "rm -rf /srv/* /etc/canary; mkdir /srv/conf; echo one >/srv/conf/f; echo safe >/etc/canary",
    );
    await body({
      ...machine,
      edit: (data) => machine.root.run("EditTask", { name: "f", ...data }),
    });
  }, needs("root", ...more));
const fileOf = async (socket, data) =>
  (await socket.tasks("preview", {
    task: "EditTask",
    data: { name: "f", ...data },
  })).steps[0].file;

onMachine(
  "a file is created, replaced and removed, shows its diff, and is undone",
  async ({ root, sh, edit, cli }) => {
    const diff =
      "--- /srv/conf/f\n+++ /srv/conf/f\n@@ -1,1 +1,2 @@\n one\n+two\n";
    assert.deepEqual(await fileOf(root, { append: "two\n" }), {
      path: "/srv/conf/f",
      change: "replace",
      diff,
    });
    assert.ok(
      (await cli([
        "task",
        "run",
        "EditTask",
        "name=f",
        "append=two\n",
        "--preview",
      ])).stdout.includes(diff),
    );
    const runs = [
      await edit({ append: "two\n" }),
      await edit({}),
      await edit({ kind: "deep", text: "new" }),
    ];
    assert.equal(
      (await root.tasks("status", runs[0])).steps[0].file.diff,
      diff,
    );
    assert.equal(
      await sh("cd /srv; find . -type f -printf '%p %m '; cat a/b/f"),
      "./a/b/f 600 new",
    );
    for (const run of runs.toReversed()) await root.undo(run);
    assert.equal(
      await sh("cd /srv; find . -mindepth 1 | sort | xargs; cat conf/f"),
      "./conf ./conf/f\none",
    );
    assert.deepEqual(
      (await root.tasks("preview", {
        task: "EditTask",
        data: { name: "f", text: "one\n", reload: "true" },
      })).steps,
      [],
    );
  },
);

onMachine(
  "owner, mode, ACL and attributes are kept, also through a removal and its undo",
  async ({ root, sh, edit }) => {
    await sh(
      `cd /srv/conf; chown lim:adm f; chmod 640 f; setfacl -m u:dana:r f; setfattr -n user.note -v kept f; setfacl -d -m u:ada:rw .
    echo bare >bare; setfacl -b bare`,
    );
    const look = () =>
      sh(
        "cd /srv/conf; stat -c '%U %G %a' f bare; getfacl f bare; getfattr -d f",
      );
    const [before, inode] = [await look(), await sh("stat -c %i /srv/conf/f")];
    await edit({ append: "two\n" });
    await edit({ name: "bare", append: "two\n" });
    assert.notEqual(await sh("stat -c %i /srv/conf/f"), inode);
    assert.equal(await look(), before);
    await root.undo(await edit({}));
    assert.equal(await look(), before);
  },
  "setfacl",
  "setfattr",
);

onMachine(
  "other lines keep their bytes, binary content works, and so do hard links and bind mounts",
  async ({ root, sh, edit }) => {
    await sh(
      `cd /srv/conf; printf '\\357\\273\\277a\\r\\ncaf\\351\\n' >f; ln f /srv/twin; echo x >/srv/source; touch bound; mount --bind /srv/source bound`,
    );
    await edit({ append: "né" });
    await edit({ name: "bound", append: "y" });
    assert.equal(
      await sh(
        "od -An -tx1 /srv/twin; cat /srv/source; umount /srv/conf/bound; ls -A /srv/conf | xargs",
      ),
      " ef bb bf 61 0d 0a 63 61 66 e9 0a 6e c3 a9\nx\nybound f",
    );
    assert.equal((await fileOf(root, { bytes: "AAEC" })).withheld, "binary");
    await edit({ bytes: "AAEC" });
    assert.equal(await sh("base64 /srv/conf/f"), "AAEC");
  },
);

onMachine(
  "a file that has changed is not written: not by a run, a rollback or an undo",
  async ({ root, sh, edit }) => {
    const data = { name: "f", text: "mine\n" };
    const { digest } = await root.tasks("preview", { task: "EditTask", data });
    await sh("echo two >/srv/conf/f");
    await assert.rejects(
      root.tasks("run", { task: "EditTask", data, digest }),
      { code: 409 },
    );
    await assert.rejects(edit({ ...data, first: "echo three >/srv/conf/f" }), {
      code: 409,
      reason: /f has changed since/,
    });
    assert.equal(await sh("cat /srv/conf/f"), "three");

    const { run } = await edit({
      ...data,
      then: "echo theirs >>/srv/conf/f; false",
    }).catch((error) => error);
    assert.equal(
      (await root.tasks("status", { run })).outcome,
      "rollbackFailed",
    );
    const done = await edit({ append: "more\n" });
    await sh("echo later >>/srv/conf/f");
    await assert.rejects(root.undo(done), {
      code: 409,
      reason: /f has changed since/,
    });
    assert.equal(await sh("xargs </srv/conf/f"), "mine theirs more later");
  },
);

onMachine(
  "neither a link nor a value leads a step elsewhere",
  async ({ sh, edit }) => {
    await sh(
      "ln -s /etc/canary /srv/conf/link; mkdir /srv/a; chown lim /srv/a; ln -s /etc /srv/a/b; mkfifo /srv/conf/pipe",
    );
    const text = "owned";
    await assert.rejects(edit({ name: "link", text }), {
      code: 403,
      reason: /symbolic link/,
    });
    await assert.rejects(edit({ kind: "deep", name: "canary", text }), {
      code: 403,
      reason: /symbolic link/,
    });
    await assert.rejects(
      edit({ name: "new", text, first: "ln -s /etc/canary /srv/conf/new" }),
      { reason: /symbolic link/ },
    );
    await assert.rejects(edit({ name: "pipe", text }), {
      reason: /not a plain file/,
    });
    for (const name of ["../../etc/canary", "..", ".", "a\nb"]) {
      await assert
        .rejects(edit({ name, text }), { code: 400 }, name);
    }
    assert.equal(await sh("cat /etc/canary"), "safe");
  },
);

onMachine(
  "what a checker rejects never stays in force, and its complaint is at the field",
  async ({ root, sh, edit }) => {
    const { errors } = await root.form("EditTask", {
      data: { name: "f", kind: "vetted", text: "ok\nbad" },
    });
    assert.deepEqual(errors.map(({ field, reason }) => [field, reason]), [[
      "text",
      "sh rejects this: /srv/conf/f:2:bad",
    ]]);
    for (
      const [kind, name] of [["vetted", "f"], ["tried", "f"], ["tried", "new"]]
    ) {
      await assert.rejects(edit({ kind, name, text: "bad" }), {
        code: 400,
        field: "text",
        reason: /rejects this: .*:1:bad/,
      }, kind);
    }
    assert.equal(await sh("ls -A /srv/conf; cat /srv/conf/f"), "f\none");
    await edit({ kind: "tried", text: "good" });
    assert.equal(await sh("cat /srv/conf/f"), "good");
  },
);

onMachine(
  "contents are shown only to those who may read the file, and a secret's to nobody",
  async (machine) => {
    const { root, sh, edit } = machine;
    await sh("echo hush >/srv/conf/closed; chmod 600 /srv/conf/closed");
    await machine.grant("dana", "test.files.edit");
    const dana = await machine.as("dana");
    assert.match((await fileOf(dana, { append: "x" })).diff, /^ one$/m);
    const run = await dana.run("EditTask", { name: "closed", append: "x" });
    const everything = async (socket, run) =>
      JSON.stringify([
        await socket.tasks("status", run),
        await socket.view("run", { id: run.run }),
        await socket.tasks("preview_undo", run),
        await socket.list("ActivityCategory"),
      ]);
    const hush = new RegExp(`hush|${btoa("hus")}`);
    assert.doesNotMatch(await everything(dana, run), hush);
    assert.equal(
      (await dana.tasks("status", run)).steps[0].file.withheld,
      "unreadable",
    );
    assert.match(await everything(root, run), hush);
    for (const kind of ["vetted", "tried"]) {
      const refusal = await dana.run("EditTask", {
        kind,
        name: "closed",
        append: " bad",
      }).catch((error) => error);
      assert.equal(refusal.reason, "sh rejects this");
      if (refusal.run) {
        assert.doesNotMatch(
          JSON.stringify(await dana.tasks("status", { run: refusal.run })),
          hush,
        );
      }
    }

    await assert.rejects(
      edit({ kind: "secret", name: "closed", append: " bad" }),
      { reason: "sh rejects this" },
    );
    assert.doesNotMatch(
      await everything(
        root,
        await edit({ kind: "secret", name: "closed", append: "y" }),
      ),
      hush,
    );
  },
);

onMachine(
  "a step that runs as a user has that user's rights and no more",
  async (machine) => {
    const { sh } = machine;
    const lim = await machine.as("lim");
    const write = (name) =>
      lim.run("EditTask", { kind: "own", name, text: "hello" });
    const run = await write("lim");
    assert.equal(await sh("stat -c '%U %G %a' /home/lim/.plan"), "lim lim 644");
    assert.match(
      (await lim.tasks("status", run)).steps[0].file.diff,
      /^\+hello$/m,
    );
    await assert.rejects(write("dana"), { code: 403 });
    await sh(
      "echo root >/home/lim/.plan; chown root /home/lim/.plan; chmod 600 /home/lim/.plan",
    );
    await assert.rejects(write("lim"), {
      reason: /Cannot read \/home\/lim\/.plan: permission denied/i,
    });
    await sh("chmod 644 /home/lim/.plan");
    await lim.tasks(
      "undo",
      await lim.run("EditTask", { kind: "own", name: "lim" }),
    );
    assert.equal(await sh("cat /home/lim/.plan"), "root");
  },
);

onMachine(
  "a last step runs last: in a run, its rollback and its undo",
  async ({ root, sh, edit }) => {
    const reload = "cat /srv/conf/f >>/srv/loaded";
    await root.undo(await edit({ text: "two\n", reload }));
    await assert.rejects(edit({ text: "three\n", reload, then: "false" }), {
      code: 500,
    });
    await assert.rejects(
      edit({ text: "four\n", reload: `${reload}; grep -q one /srv/conf/f` }),
      { code: 500 },
    );
    assert.equal(await sh("xargs </srv/loaded"), "two one one four one");
  },
);

test("a file can be written through the program that owns it", async () => {
  await using box = await startContainer({ plugins: [FILES] });
  const write = (text) =>
    box.root.run("EditTask", { kind: "crontab", name: "lim", text });
  const run = await write("@daily true\n");
  assert.equal(
    await box.sh(
      "crontab -lu lim; stat -c '%U %G %a' /var/spool/cron/crontabs/lim",
    ),
    "@daily true\nlim crontab 600",
  );
  await assert.rejects(write("61 * * * * true\n"), {
    code: 400,
    field: "text",
    reason: /crontab rejects this: .*bad minute/s,
  });
  await box.root.undo(run);
  assert.equal(await box.sh("ls /var/spool/cron/crontabs"), "");
}, needs("container"));

test("file steps work in a practice machine, and stay inside it", async () => {
  await using server = await startPractice({
    plugins: [FILES],
    files: { "srv/conf/f": "one\n" },
  });
  const edit = (data) => server.admin.run("EditTask", data);
  const run = await edit({ name: "f", kind: "tried", append: "two\n" });
  await edit({ name: "yak", kind: "crontab", text: "@daily true\n" });
  assert.equal(
    server.read("/srv/conf/f") + server.read("/var/spool/cron/crontabs/yak"),
    "one\ntwo\n@daily true\n",
  );
  await server.admin.undo(run);
  assert.equal(server.read("/srv/conf/f"), "one\n");
  Deno.symlinkSync(server.folder, `${server.root}/srv/a`);
  await assert.rejects(edit({ name: "f", kind: "deep", text: "x" }), {
    code: 403,
  });
});
