// Scheduled jobs under --root, on the demo's own files.
import { assert, test } from "@tickbird/testing";
import { readFolder } from "../../host/broker/files/read_folder.ts";
import { inProduct } from "../../host/cli/places/paths.ts";
import { startPractice } from "../support/server.ts";

const JOBS = "ScheduledJobCategory";

test("the practice machine's jobs are listed and changed, and none is run", async () => {
  const files = [...readFolder(inProduct("plugins/jobs/practice"))].map((
    [path, bytes],
  ) => [path, new TextDecoder().decode(bytes)]);
  await using server = await startPractice({
    files: Object.fromEntries(files),
  });
  const { admin } = server;
  assert.deepEqual(
    (await admin.list(JOBS)).map(({ attrs }) =>
      `${attrs.path.split("/").at(-1)} ${attrs.state}`
    ).sort(),
    [
      "aardvark active",
      "aardvark paused",
      "badger active",
      "crontab active",
      "crontab active",
      "shop active",
      "shop.bak passedOver",
    ],
  );
  await admin.run("DefineScheduledJobTask", {
    user: "yak",
    schedule: "30 3 * * *",
    command: "date +%F",
  });
  assert.equal(
    server.read("/var/spool/cron/crontabs/yak"),
    "30 3 * * * date +\\%F\n",
  );

  const selectors = (await admin.selectors(JOBS)).filter((name) =>
    /^(crontab|user:yak):/.test(name)
  );
  const before = server.read("/etc/crontab");
  const pause = await admin.run("PauseScheduledJobTask", {}, ...selectors);
  assert.equal(
    server.read("/etc/crontab"),
    before.replace(/^\d/gm, "#paused: $&"),
  );
  await admin.undo(pause);
  assert.equal(server.read("/etc/crontab"), before);
  await assert.rejects(admin.run("RunScheduledJobTask", {}, selectors.at(-1)), {
    reason: /only on the real machine/,
  });
  await assert.rejects(
    admin.run("DefineTimerTask", {
      name: "t",
      schedule: "daily",
      command: "true",
    }),
    { reason: /Timers need the real machine/ },
  );
});
