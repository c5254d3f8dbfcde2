// The programs that a manifest needs, and the Task that is offered to install them.
import { join } from "node:path";
import { assert, test } from "@tickbird/testing";
import { scratchFolder, writeFiles } from "../support/scratch.ts";
import { pluginFlags, startPractice, startServer } from "../support/server.ts";

const TAPES = { kind: "category", name: "TapeCategory" };
const TASK = "task({ data: z.object({ names: z.string() }), ok: () => [] })";

const tapes = (folder, underRoot) => ({
  manifest: {
    name: "test.tapes",
    categories: { TapeCategory: {} },
    tasks: { EraseTask: {} },
    programs: {
      [`${folder}/list`]: { package: "tape-tools" },
      [`${folder}/erase`]: { package: "g++", for: ["EraseTask"] },
      "/bin/sh": { package: "dash" },
    },
    permissions: {
      queries: { list: { program: `${folder}/list`, args: [], underRoot } },
    },
  },
  code:
    `export default definePlugin({ tasks: { EraseTask: ${TASK} }, categories: { TapeCategory: category({
    load: async ({ query }) => [{ selector: (await query("list")).stdout.trim(), attrs: {} }],
  }) } });`,
});

const installer = (name, order, programs) => ({
  manifest: { name, tasks: { FetchTask: {} }, programs },
  files: {
    "PackageP.properties": `Plugin.order = ${order}
      Plugin.installTask = FetchTask
      Plugin.installTask.field = names
      Task.publicData0 = names`,
  },
  code: `export default definePlugin({ tasks: { FetchTask: ${TASK} } });`,
});

test("a page names what it lacks and the first installer that can work, until the program comes", async () => {
  using scratch = scratchFolder();
  const folder = scratch.path;
  const flags = pluginFlags(folder, [
    tapes(folder),
    installer("test.foreign", 1, { [`${folder}/dnf`]: { package: "dnf" } }),
    installer("test.native", 2),
  ]);
  await using server = await startServer({ folder, flags });
  const admin = await server.starter();
  const forTask = await admin.view("needs", {
    kind: "task",
    name: "EraseTask",
  });
  assert.equal(
    forTask.install.path,
    "task/test.native.task.FetchTask?names=tape-tools+g%2B%2B",
  );

  const needs = await admin.watch("needs", TAPES);
  const table = await admin.watch("table", { category: TAPES.name });
  assert.deepEqual((await needs()).missing, [{
    program: `${folder}/list`,
    package: "tape-tools",
  }]);
  await table((_, problem) => /not installed/.test(problem?.reason));

  writeFiles(folder, { draft: "#!/bin/sh\necho monday\n" });
  Deno.chmodSync(join(folder, "draft"), 0o755);
  Deno.renameSync(join(folder, "draft"), join(folder, "list"));
  assert.deepEqual(await needs((model) => model.missing.length === 0), {
    missing: [],
  });
  assert.equal((await table()).rows[0].selector, "monday");
});

test("under --root only what would run there is missed, and nothing is offered", async () => {
  await using server = await startPractice({
    plugins: [tapes("/absent", []), installer("test.native", 1)],
  });
  assert.deepEqual(
    await server.admin.view("needs", { kind: "task", name: "EraseTask" }),
    {
      missing: [{ program: "/absent/list", package: "tape-tools" }],
    },
  );
});
