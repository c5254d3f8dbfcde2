// A short name keeps the meaning that it first had on a machine.
import { DatabaseSync } from "node:sqlite";
import { assert, test, until } from "@tickbird/testing";
import { ShortNames } from "../../host/broker/plugin_store/short_names.ts";
import { startPractice, startServer } from "../support/server.ts";
import { install } from "../support/third_party.ts";

const withTasks = (name, ...tasks) => ({
  manifest: { name, categories: {} },
  files: Object.fromEntries(
    tasks.map((task) => [`task/${task}P.properties`, ""]),
  ),
  code: `export default definePlugin({ tasks: { ${
    tasks.map((name) => `${name}: task({ data: z.object({}), ok: () => [] })`)
  } } });`,
});

test("a plugin that is approved later takes no short name, not even from one that has gone", async () => {
  await using server = await startPractice();
  const meaningOf = async (socket, task) =>
    (await socket.tasks("get", { task })).name;
  await install(server, withTasks("test.first", "TidyTask"));
  await install(
    server,
    withTasks("test.another", "TidyTask", "DefineUserAccountTask"),
  );
  await until(() => meaningOf(server.admin, "test.another.task.TidyTask"));
  assert.equal(
    await meaningOf(server.admin, "DefineUserAccountTask"),
    "tickbird.accounts.task.DefineUserAccountTask",
  );
  assert.equal(
    await meaningOf(server.admin, "TidyTask"),
    "test.first.task.TidyTask",
  );

  await server.admin.run("RevokePluginTask", {}, "test.first");
  await server.signal("TERM");
  await server.exited;
  await using again = await startServer({
    folder: server.folder,
    flags: ["--root", server.root, "--registry", server.registry],
  });
  await assert.rejects(meaningOf(await again.starter(), "TidyTask"), {
    code: 404,
    reason:
      /means test.first.task.TidyTask, which is not loaded; for another, say test.another.task.TidyTask/,
  });
});

test("on an upgrade, an approved plugin keeps a name that the new release bundles, but not one that the first did", () => {
  using database = new DatabaseSync(":memory:");
  database.exec(
    "CREATE TABLE short_names (name TEXT PRIMARY KEY, meaning TEXT)",
  );
  const copyOf = (...words) => {
    const { manifest, files } = withTasks(...words);
    return { manifest, files: new Map(Object.entries(files)) };
  };
  const firstNames = ["tickbird.a.task.OldTask"];
  new ShortNames(database, firstNames).record([
    copyOf("test.theirs", "OldTask", "NewTask"),
    copyOf("tickbird.a", "OldTask", "NewTask"),
  ]);
  assert.deepEqual(new ShortNames(database, firstNames).meanings, {
    "task/OldTask": "tickbird.a.task.OldTask",
    "task/NewTask": "test.theirs.task.NewTask",
  });
});
