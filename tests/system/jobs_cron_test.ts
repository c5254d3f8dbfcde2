// Scheduled jobs, against Debian's own cron and crontab.
import { assert, fc, shared, test, until } from "@tickbird/testing";
import { cronRefuses } from "../../plugins/jobs/cron/schedule.ts";
import { startContainer } from "../support/container.ts";
import { needs } from "../support/needs.ts";

const JOBS = "ScheduledJobCategory";
const NEEDS = needs("container");
const container = shared(() =>
  startContainer({
    prepare: "ln -sf /usr/share/zoneinfo/Asia/Tokyo /etc/localtime",
  })
);

async function fresh() {
  const box = await container();
  await box.sh(
    "systemctl stop cron; rm -f /var/spool/cron/crontabs/* /etc/cron.allow /etc/cron.deny /etc/cron.d/t-* /run/crond.reboot",
  );
  return box;
}
const install = (box, user, input) => box.sh(`crontab -u ${user} -`, { input });
const crontab = async (box, user) =>
  (await box.attempt(`crontab -lu ${user}`)).stdout;
const jobWith = (person, wanted) =>
  until(async () =>
    (await person.list(JOBS)).find(({ attrs }) =>
      Object.entries(wanted).every(([name, value]) => attrs[name] === value)
    )
  );
const stepsOf = async (box, { run }) =>
  (await box.root.tasks("status", { run })).steps;
const outputOf = async (box, run) => (await stepsOf(box, run))[0].output;

test(
  "a command with % is saved once, and Run Now does what cron does",
  async () => {
    const box = await fresh();
    await box.sh("usermod -aG users lim");
    await install(
      box,
      "lim",
      "GREETING = 'it is $HOME'\n@reboot cat >fed; echo >>fed%one%50\\% \\n\n",
    );
    const lim = await box.as("lim");
    const command = String
      .raw`{ date +%Y; printf '%s\n' 'a\\b\%' "$GREETING" $PATH $SHELL $LOGNAME; pwd; id; } >out; cat out`;
    await lim.run("DefineScheduledJobTask", { schedule: "@reboot", command });
    const saved = await crontab(box, "lim");
    assert.ok(saved.includes("date +\\%Y;"));
    const { selector } = await jobWith(lim, { command });
    assert.deepEqual(
      await stepsOf(
        box,
        await lim.run("ModifyScheduledJobTask", { command }, selector),
      ),
      [],
    );

    const output = await outputOf(
      box,
      await lim.run("RunScheduledJobTask", {}, selector),
    );
    assert.match(
      output,
      /^\d{4}\na\\\\b\\%\nit is \$HOME\n.*\/home\/lim\n.*\(users\)/s,
    );
    const fed = await jobWith(lim, { command: "cat >fed; echo >>fed" });
    await lim.run("RunScheduledJobTask", {}, fed.selector);
    const byHand = await box.sh("cd ~lim; cat fed out; rm fed out");
    await box.sh("systemctl start cron");
    await until(async () =>
      assert.equal(await box.sh("cd ~lim; cat fed out"), byHand) ?? true
    );
  },
  NEEDS,
);

test(
  "a job that is parked on a day that never comes can still be edited",
  async () => {
    const box = await fresh();
    await install(box, "dana", "0 0 31 2 * parked\n");
    const { selector } = await jobWith(box.root, {
      command: "parked",
      nextRunCount: 0,
    });
    await box.root.run(
      "ModifyScheduledJobTask",
      { command: "still" },
      selector,
    );
    assert.equal(await crontab(box, "dana"), "0 0 31 2 * still\n");
  },
  NEEDS,
);

test("a job that fails shows what it printed", async () => {
  const box = await fresh();
  await install(box, "dana", "@daily echo no disk >&2; exit 3\n");
  const { selector } = await jobWith(box.root, { owner: "dana" });
  await assert.rejects(box.root.run("RunScheduledJobTask", {}, selector), {
    reason: /no disk/,
  });
}, NEEDS);

test(
  "editing, pausing and deleting one job keep every other byte, and can be undone",
  async () => {
    const box = await fresh();
    const text = (line) =>
      `# Mine\nMAILTO=""\n@reboot  true\n\n${line}0 4 * * 3#1\todd\n`;
    await install(box, "lim", text("30  3 * * *\tbackup\n"));
    const ada = await box.as("ada");
    assert.equal(
      (await jobWith(ada, { command: "odd" })).attrs.state,
      "notUnderstood",
    );
    const { selector, attrs } = await jobWith(ada, {
      command: "backup",
      state: "active",
    });
    assert.equal(attrs.timeZone, "Asia/Tokyo");
    assert.equal(attrs.words, "At 03:30, every day");
    assert.match(
      `${attrs.nextRun0} ${attrs.nextRun1} ${attrs.nextRun2}`,
      /^(\S+T18:30:00Z ?){3}$/,
    );

    const does = async (task, data, line) => {
      const run = await ada.run(task, data, selector);
      assert.equal(run.warning, undefined);
      assert.equal(await crontab(box, "lim"), text(line));
      return run;
    };
    await does("PauseScheduledJobTask", {}, "#paused: 30  3 * * *\tbackup\n");
    await does("ResumeScheduledJobTask", {}, "30  3 * * *\tbackup\n");
    await ada.undo(
      await does(
        "ModifyScheduledJobTask",
        { command: "backup 5%" },
        "30  3 * * *\tbackup 5\\%\n",
      ),
    );
    await ada.undo(await does("DeleteScheduledJobTask", {}, ""));
    assert.equal(await crontab(box, "lim"), text("30  3 * * *\tbackup\n"));
  },
  NEEDS,
);

test(
  "bad input is refused at its field, and a crontab that has changed loses no edit",
  async () => {
    const box = await fresh();
    const data = { user: "lim", schedule: "0 1 * * *", command: "mine" };
    const faults = [
      ["schedule", "61 * * * *", /61 is not a minute/],
      ["schedule", "0 0 30 2 *", /never comes/],
      ["command", "a\n* * * * * b", /one line/],
      ["command", "%".repeat(500), /up to 998 bytes/],
      ["user", "nemo", /no user nemo/],
      ["file", "shop.bak", /passes over/],
    ];
    for (const [field, value, reason] of faults) {
      await assert.rejects(
        box.root.run("DefineScheduledJobTask", { ...data, [field]: value }),
        { code: 400, field, reason },
      );
    }
    await box.root.run("DefineScheduledJobTask", {
      ...data,
      command: "x".repeat(998),
    });
    const request = { task: "DefineScheduledJobTask", data };
    const { digest } = await box.root.tasks("preview", request);
    await install(box, "lim", "@daily theirs\n");
    await assert.rejects(box.root.tasks("run", { ...request, digest }), {
      code: 409,
    });
    await box.root.tasks("run", request);
    assert.equal(await crontab(box, "lim"), "@daily theirs\n0 1 * * * mine\n");

    const { selector } = await jobWith(box.root, { command: "mine" });
    await install(box, "lim", "@daily theirs\n0 2 * * * mine\n");
    await jobWith(box.root, { schedule: "0 2 * * *" });
    await assert.rejects(
      box.root.run("ModifyScheduledJobTask", { command: "new" }, selector),
      { code: 409, reason: /changed or removed this job in .*crontabs\/lim/ },
    );
    assert.equal(await crontab(box, "lim"), "@daily theirs\n0 2 * * * mine\n");
  },
  NEEDS,
);

test(
  "people see and change only their own jobs, if cron.allow and cron.deny let them",
  async () => {
    const box = await fresh();
    await install(box, "dana", "@daily private\n");
    const lim = await box.as("lim");
    const define = (more) =>
      lim.run("DefineScheduledJobTask", {
        schedule: "@daily",
        command: "true",
        ...more,
      });
    await define();
    const theirs = await jobWith(box.root, { owner: "dana" });
    const [own, ...others] = await lim.list(JOBS);
    assert.deepEqual([own.attrs.owner, others], ["lim", []]);
    await assert.rejects(lim.run("RunScheduledJobTask", {}, theirs.selector), {
      code: 404,
    });
    await assert.rejects(define({ user: "dana" }), {
      code: 403,
      field: "user",
    });
    await assert.rejects(define({ file: "t-mine" }), {
      code: 403,
      field: "file",
    });
    await assert.rejects(
      lim.run("DefineTimerTask", {
        name: "t",
        schedule: "daily",
        command: "true",
      }),
      { code: 403 },
    );

    for (
      const [script, list] of [["echo lim >cron.deny", "deny"], [
        "rm cron.deny; echo dana >cron.allow",
        "allow",
      ]]
    ) {
      await box.sh(`cd /etc; ${script}`);
      const refusal = {
        code: 403,
        reason: new RegExp(`cron.${list} does not let lim`),
      };
      await assert.rejects(define(), refusal);
      await assert.rejects(
        lim.run("RunScheduledJobTask", {}, own.selector),
        refusal,
      );
      await assert.rejects(
        box.root.run("DeleteScheduledJobTask", {}, own.selector),
        refusal,
      );
      assert.match(
        (await box.attempt("crontab -lu lim")).stderr,
        /cannot use this program/,
      );
    }
    await box.sh("cd /etc; echo lim | tee cron.allow >cron.deny");
    await lim.run("DeleteScheduledJobTask", {}, own.selector);
    assert.equal(await box.sh("ls /var/spool/cron/crontabs"), "dana");
  },
  NEEDS,
);

test(
  "the jobs that are listed as active are the ones that cron runs",
  async () => {
    const box = await fresh();
    await box.sh(String.raw`mkdir /tmp/ran; cd /etc/cron.d
    job() { printf "%s root touch /tmp/ran/%s\n$3" "$2" $1 >t-$1; }
    for name in plain shop.bak owner writable twice linked; do job $name @reboot; done
    chown lim t-owner; chmod 664 t-writable; ln t-twice /etc/twice
    mv t-linked /etc/linked; ln -s /etc/linked t-linked
    job bad @reboot '61 * * * * root true\n'
    job odd @reboot '0 0 * * 3#1 root true\n'
    job nemo @reboot '@daily nemo true\n'
    job cut @reboot '@daily root true'
    job comment @reboot '# no line break'
    day=$(date -d '3 days' +%w)
    job both "* * */1 * $day"; job either "* * 1-31 * $day"`);
    await box.root.run("DefineScheduledJobTask", {
      user: "lim",
      file: "t-new",
      schedule: "@daily",
      command: "true",
    });
    assert.equal(await box.sh("cat /etc/cron.d/t-new"), "@daily lim true");
    await assert.rejects(
      box.root.run("DefineScheduledJobTask", {
        file: "t-writable",
        schedule: "@daily",
        command: "true",
      }),
      { field: "file", reason: /others than root may write/ },
    );
    const listed = (await box.root.list(JOBS)).map(({ attrs }) => attrs);
    const reasons = listed.filter(({ state }) =>
      ["passedOver", "ignored"].includes(state)
    )
      .map(({ path, reason }) => [path.slice("/etc/cron.d/t-".length), reason]);
    assert.deepEqual(Object.fromEntries(reasons), {
      "shop.bak": "name",
      owner: "owner",
      writable: "writable",
      twice: "hardLinks",
      bad: "badLine",
      nemo: "noUser",
      cut: "lastLine",
    });
    const isDue = ({ schedule, nextRun }) =>
      schedule === "@reboot" || Date.parse(nextRun) < Date.now() + 120_000;
    const due = listed.filter((job) => job.state === "active" && isDue(job))
      .flatMap(({ command }) => /\/tmp\/ran\/(.*)/.exec(command)?.[1] ?? [])
      .sort();
    assert.deepEqual(due, ["comment", "either", "linked", "odd", "plain"]);
    // Cron starts jobs on the minute.
    await box.sh(
      "systemctl start cron; timeout 90 sh -c 'until test -e /tmp/ran/either; do sleep 0.2; done'",
    );
    assert.deepEqual((await box.sh("ls /tmp/ran")).split("\n"), due);
  },
  NEEDS,
);

test(
  "a schedule is taken to spoil its file exactly if crontab refuses it",
  async () => {
    const box = await container();
    const part = fc.constantFrom(
      ..."* */2 */0 */70 0 1 7 8 12 13 24 31 32 60 1-5 5-1 1-5/2 1-70 5/2 01 jan MON mon-fri monday 3#1 L ? 1- 1,2"
        .split(" "),
    );
    const field = fc.array(part, { minLength: 1, maxLength: 2 }).map(String);
    const schedules = [
      ...(await fc.sample(fc.tuple(field, fc.nat(4)), 400)).map(([text, at]) =>
        Array(5).fill("*").with(at, text).join(" ")
      ),
      ..."@reboot @midnight @annually @Daily @often".split(" "),
    ];
    const verdicts = await box.sh(
      `while read -r line; do echo "$line true" | crontab -u dana - >/dev/null 2>&1 && echo false || echo true; done`,
      { input: `${schedules.join("\n")}\n` },
    );
    assert.deepEqual(
      schedules.filter((text, index) =>
        `${cronRefuses(text)}` !== verdicts.split("\n")[index]
      ),
      [],
    );
  },
  NEEDS,
);
