// Scheduled jobs, against systemd's own timers.
import { assert, shared, test, until } from "@tickbird/testing";
import { startContainer } from "../support/container.ts";
import { needs } from "../support/needs.ts";

const JOBS = "ScheduledJobCategory";
const NEEDS = needs("container");
const container = shared(() =>
  startContainer({
    prepare: String.raw`ln -sf /usr/share/zoneinfo/Asia/Tokyo /etc/localtime
      cd /lib/systemd/system
      printf '[Service]\nExecStart=/bin/sh -c "echo no disk; exit 3"\n' >rotate.service
      printf '[Timer]\nOnCalendar=weekly\nOnBootSec=9h\n[Install]\nWantedBy=timers.target\n' >rotate.timer
      systemctl enable --now rotate.timer`,
  })
);
const stateOf = (box, timer) =>
  box.sh(
    `echo $(systemctl show -P ActiveState ${timer}) $(systemctl show -P UnitFileState ${timer})`,
  );
const stepsOf = async (box, { run }) =>
  (await box.root.tasks("status", { run })).steps;
const outputOf = async (box, run) => (await stepsOf(box, run))[0].output;

test("a timer is defined, run, edited, paused and deleted", async () => {
  const box = await container();
  const ada = await box.as("ada");
  const command = String
    .raw`date +%Y > /tmp/r; printf '%s\n' "$HOME" "$(pwd)" 'a\\b;' $(cat /tmp/r)`;
  const run = (task, data = {}) => ada.run(task, data, "report.timer");
  await ada.run("DefineTimerTask", {
    name: "report",
    schedule: "03:30",
    user: "lim",
    command,
  });
  assert.equal(await stateOf(box, "report.timer"), "active enabled");
  const attrs = await ada.attrs(JOBS, "report.timer");
  assert.partialDeepStrictEqual(attrs, {
    command,
    user: "lim",
    words: "At 03:30, every day",
    timeZone: "Asia/Tokyo",
  });
  assert.match(
    `${attrs.nextRun0} ${attrs.nextRun1} ${attrs.nextRun2}`,
    /^(\S+T18:30:00Z ?){3}$/,
  );
  assert.match(
    await outputOf(box, await run("RunScheduledJobTask")),
    /^\/home\/lim\n\/home\/lim\na\\\\b;\n\d{4}$/m,
  );
  assert.deepEqual(await stepsOf(box, await run("ModifyScheduledJobTask")), []);

  await ada.undo(
    await run("ModifyScheduledJobTask", { schedule: "Sat 22:00" }),
  );
  assert.match(
    await box.sh("systemctl show -P TimersCalendar report.timer"),
    /03:30/,
  );
  await run("ModifyScheduledJobTask", {
    schedule: "*:*:*",
    command: "touch /tmp/fired",
  });
  await run("PauseScheduledJobTask");
  assert.equal(await stateOf(box, "report.timer"), "inactive disabled");
  await box.sh(
    "rm -f /tmp/fired; mkdir /run/systemd/system/report.timer.d; printf '[Timer]\\nAccuracySec=1s\\n' >/run/systemd/system/report.timer.d/soon.conf",
  );
  await run("ResumeScheduledJobTask");
  assert.equal(await until(() => box.sh("stat -c %U /tmp/fired")), "lim");

  const deletion = await run("DeleteScheduledJobTask");
  assert.equal(
    await box.sh(
      "find /etc/systemd -name 'report*'; systemctl list-timers --all -q 'report*'",
    ),
    "",
  );
  await ada.undo(deletion);
  assert.equal(await stateOf(box, "report.timer"), "active enabled");
  await run("DeleteScheduledJobTask");
}, NEEDS);

test(
  "a new timer needs a free name and a time that comes, and an undo leaves nothing",
  async () => {
    const box = await container();
    const define = (more) =>
      box.root.run("DefineTimerTask", {
        name: "fresh",
        schedule: "daily",
        command: "true",
        ...more,
      });
    const faults = [
      ["name", "rotate", /already a unit rotate.timer/],
      ["name", "cron", /already a unit cron.service/],
      ["schedule", "30 3 * * *", /systemd cannot read/],
      ["schedule", "2001-01-01", /never comes/],
      ["user", "nemo", /no user nemo/],
    ];
    for (const [field, value, reason] of faults) {
      await assert.rejects(define({ [field]: value }), {
        code: 400,
        field,
        reason,
      });
    }
    await box.root.undo(await define());
    assert.equal(
      await box.sh(
        "find /etc/systemd -name 'fresh*'; systemctl list-units --all -q 'fresh*'",
      ),
      "",
    );
  },
  NEEDS,
);

test("a package's timer gets an override, and is never deleted", async () => {
  const box = await container();
  const run = (task, data = {}) => box.root.run(task, data, "rotate.timer");
  assert.equal(
    (await box.root.attrs(JOBS, "rotate.timer")).words,
    "At 00:00, only on Monday; 9h after boot",
  );
  const request = {
    task: "ModifyScheduledJobTask",
    operands: ["rotate.timer"],
    data: { schedule: "04:00" },
  };
  assert.match(
    (await box.root.tasks("preview", request)).warning,
    /takes the place of .*9h after boot/,
  );
  await box.root.tasks("run", request);
  await run("ModifyScheduledJobTask", { schedule: "05:00" });
  assert.equal(
    await box.sh("cat /etc/systemd/system/rotate.timer.d/*"),
    "[Timer]\nOnCalendar=\nOnCalendar=05:00",
  );
  assert.equal(
    (await box.root.attrs(JOBS, "rotate.timer")).words,
    "At 05:00, every day",
  );
  await assert.rejects(run("ModifyScheduledJobTask", { command: "true" }), {
    field: "command",
  });
  await assert.rejects(run("DeleteScheduledJobTask"), {
    code: 409,
    reason: /can only be paused/,
  });
  await assert.rejects(run("RunScheduledJobTask"), { reason: /no disk/ });
}, NEEDS);
