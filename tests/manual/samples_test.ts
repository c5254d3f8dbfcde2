// The manual's samples, run as they are written. Those of the tutorial, the protocol, installing and
// nginx are run by the tests of those subjects.
import { assert, test } from "@tickbird/testing";
import { startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";
import { run, scratchFolder, writeFiles } from "../support/scratch.ts";
import { startPractice, TICKBIRD } from "../support/server.ts";
import { blocksOf, page } from "./pages.ts";

const sample = (name, language) =>
  blocksOf(page(`docs/${name}.md`), language)[0];

/** The plugin that the reference pages are pieces of. */
function backupPlugin() {
  const { pause } = JSON.parse(`{${sample("plugins", "json")}}`);
  const optional = { type: "text", pattern: ".*", optional: true };
  const events = {
    program: "/bin/echo",
    args: ['[{ "selector": "1", "attrs": { "level": "{level}" } }]'],
    params: {
      ...Object.fromEntries(
        ["level", "since", "search", "before", "after"].map((
          name,
        ) => [name, optional]),
      ),
      limit: { type: "integer" },
    },
    underRoot: [],
  };
  return {
    "plugin.json": JSON.stringify({
      name: "org.example.backup",
      version: "1",
      api: 1,
      categories: { JobCategory: {}, EventCategory: {} },
      permissions: {
        queries: { events },
        commands: { pause, resume: { ...pause, program: "/bin/rm" } },
      },
    }),
    "mod.ts":
      `import { category, definePlugin, field, pagedCategory, task, type TaskManagerExtension, ui, z } from "@tickbird/sdk";
      ${
        ["tasks", "paged-categories", "task-manager"].map((name) =>
          sample(name, "ts")
        ).join("")
      }
      const JobCategory = category({ load: () => [{ selector: "nightly", attrs: { late: true } }] });
      export default definePlugin({ categories: { JobCategory, EventCategory }, tasks: { PauseTask } });`,
    "PackageP.properties": `Job.late = {0} is late\n${
      /^\/\/ (.*)/.exec(sample("task-manager", "ts"))[1]
    }`,
    "task/PauseTaskP.properties":
      "Task.shortName = Pause\nTask.privList0 = pause",
  };
}

test("the reference pages' code passes the check, and runs", async () => {
  using scratch = scratchFolder();
  const folder = writeFiles(scratch.path, backupPlugin());
  const { stdout } = await run([...TICKBIRD, "plugin", "check", folder]);
  assert.equal(stdout, `${folder} has no faults.\n`);

  await using server = await startPractice({
    plugins: [folder],
    files: { "etc/backup.d/nightly": "" },
  });
  const { admin } = server;
  const paused = () => server.read("/etc/backup.d/nightly.paused");
  const pausing = await admin.run("PauseTask", { job: "nightly" });
  assert.equal(paused(), "");
  await admin.undo(pausing);
  assert.throws(paused, Deno.errors.NotFound);

  const { items } = await admin.call("sysadm/items", {
    action: "list",
    category: "EventCategory",
    filters: { level: "error" },
  });
  assert.deepEqual(items, [{ selector: "1", attrs: { level: "error" } }]);

  const slot = { name: "attention", part: "org.example.backup.LateJobs" };
  assert.match(
    JSON.stringify(await admin.view("page", { slot })),
    /nightly is late/,
  );
});

test("the command lines for accounts and grants work, in order", async () => {
  await using machine = await startMachine();
  writeFiles(machine.folder, {
    "people.csv": sample("importing-users", "csv"),
    "password.txt": "A long password\n",
  });
  const printed = await machine.sh(
    `cd ${machine.folder}
    tickbird() { '${TICKBIRD.join("' '")}' "$@" --state state; }
    ${sample("command-line", "sh")}${sample("privileges", "sh")}`,
  );
  assert.match(
    printed,
    /usermod --lock .* guest2\n.*^guest2 .*^guest1 +First Guest/ms,
  );
  await (await machine.as("guest1", "change me")).run(
    "LockUserAccountTask",
    {},
    "guest2",
  );
}, needs("root"));
