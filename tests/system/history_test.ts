// The History page and its Task, against Debian's own sysstat under real systemd.
import { assert, shared, test, until } from "@tickbird/testing";
import { startContainer } from "../support/container.ts";
import { needs } from "../support/needs.ts";
import {
  DAY,
  dayWriter,
  installSysstat,
  MEMORY_KB,
  MINUTE,
  monthOfFiles,
  RECORDS,
  TOOLS,
} from "../support/sysstat.ts";

const NEEDS = needs("container");
const CATEGORY = "tickbird.history.category.RecordingCategory";
const TASK = "RecordHistoryTask";
/** A midnight in the past, so that no test depends on the time of day. */
const T = Date.parse("2025-03-10T00:00:00Z");
const at = (minutes) => T + minutes * MINUTE;
const booted = T - 40 * DAY;

const container = shared(() => startContainer());
const installed = shared(async () => {
  const box = await container();
  await installSysstat(box);
  return { box, write: await dayWriter(box), [Symbol.asyncDispose]() {} };
});

async function withFiles(files) {
  const { box, write } = await installed();
  await box.sh(`rm -f ${RECORDS}/*`);
  await write(files);
  return box;
}

async function pageOf(socket, query = {}) {
  const { content } = await socket.view("page", {
    own: { category: CATEGORY, query },
  });
  const timeline = content.children.find(({ type }) => type === "timeline");
  const series = timeline?.charts.flatMap((chart) => chart.series) ?? [];
  return {
    ...timeline,
    text: JSON.stringify(content.children.filter((node) => node !== timeline)),
    values: Object.fromEntries(series.map((one) => [one.label, one.values])),
  };
}

const between = (from, to) => ({
  from: new Date(from).toISOString(),
  to: new Date(to).toISOString(),
});
const FIRST_DAY = between(T, T + DAY);
const steady = (busy, from, to, more) => (
  { booted, from, to, load: () => ({ busy }), ...more }
);

test("without sysstat, the page offers to install it", async () => {
  const { root } = await container();
  const page = await pageOf(root);
  assert.equal(page.charts, undefined);
  assert.match(page.text, /Once sysstat is installed/);
  const { install } = await root.view("needs", {
    kind: "category",
    name: CATEGORY,
  });
  assert.match(install.path, /InstallPackagesTask\?packages=sysstat$/);
  await assert.rejects(root.run(TASK), { reason: "sysstat is not installed." });
}, NEEDS);

test("recording is turned on for a month, records, and is undone", async () => {
  const { box: { root, sh } } = await installed();
  const system = () =>
    sh(
      `cat /etc/sysstat/sysstat /etc/default/sysstat; find /etc/systemd/system -path '*sysstat*' | sort
      systemctl show -p ActiveState,UnitFileState sysstat.service sysstat-collect.timer sysstat-summary.timer`,
    );
  const before = await system();
  assert.match(before, /^HISTORY=7$[^]*^ENABLED="false"$/m);
  await until(async () =>
    /Nothing is being recorded/.test((await pageOf(root)).text)
  );

  const run = await root.run(TASK, { minutes: 30 });
  assert.match(await system(), /^HISTORY=31$[^]*^ENABLED="true"$/m);
  const { state, days, minutes } = await root.attrs(CATEGORY, "sysstat");
  assert.deepEqual([state, days, minutes], ["on", 31, 30]);
  assert.match(await sh(`ls ${RECORDS}`), /^sa\d{8}$/m);

  // It fails while the timer's own run has the file locked.
  await until(() => sh(`${TOOLS}/sa1 1 2 && echo done`));
  const page = await pageOf(root, { span: "hour" });
  assert.match(page.text, /every 30 minutes, and keeps 31 days/);
  assert.ok(page.values.Used.some((bytes) => bytes > 1e6));
  assert.ok(page.values.Busy.some((share) => share !== null && share <= 100));

  // This is what each upgrade of the package does too.
  await sh("DEBIAN_FRONTEND=noninteractive dpkg-reconfigure sysstat");
  assert.equal(
    await sh("systemctl is-active sysstat-collect.timer"),
    "active",
  );
  await root.undo(run);
  assert.equal(await system(), before);
}, NEEDS);

test(
  "a setup by hand is reported as it is, and comes back by an undo",
  async () => {
    const { box: { root, sh } } = await installed();
    const units = () =>
      sh(
        "systemctl show -p ActiveState,UnitFileState sysstat.service sysstat-collect.timer sysstat-summary.timer",
      );
    await sh("systemctl enable --now sysstat-collect.timer");
    const before = await units();
    assert.match(
      JSON.stringify(await root.form(TASK)),
      /stop at the next reboot/,
    );
    const run = await root.run(TASK);
    assert.equal(await sh("systemctl is-enabled sysstat.service"), "enabled");
    await root.undo(run);
    assert.equal(await units(), before);

    await root.run(TASK, { enabled: false });
    assert.doesNotMatch(await units(), /=(active|enabled)/);
    await sh("systemctl mask sysstat-collect.timer");
    await assert.rejects(root.run(TASK), { reason: /masked: sysstat-collect/ });
    await sh("systemctl unmask sysstat-collect.timer");
  },
  NEEDS,
);

test(
  "each value is the hardware's, counted once, in any time zone",
  async () => {
    const load = (time) => ({
      busy: time === at(10) ? 25 : 50,
      waiting: 5,
      used: 1000,
      read: 100,
      written: 200,
      received: 300,
      sent: 400,
    });
    const { root, sh } = await withFiles({
      sa10: [{ booted, from: T, to: at(20), load }],
    });
    await sh("ln -sf /usr/share/zoneinfo/Asia/Tokyo /etc/localtime");
    const { times, values, charts, links } = await pageOf(root, FIRST_DAY);
    assert.deepEqual(times, [T, at(10), at(20)]);
    const twice = (kB) => [kB * 1024, kB * 1024];
    assert.deepEqual(values, {
      Busy: [25, 50],
      "Waiting for disk": [5, 5],
      Used: twice(1000),
      Read: twice(100),
      Write: twice(200),
      In: twice(300),
      Out: twice(400),
    });
    assert.equal(charts[1].max, MEMORY_KB * 1024);
    assert.deepEqual(
      Object.fromEntries(new URLSearchParams(links[0].path.split("?")[1])),
      { since: FIRST_DAY.from, until: FIRST_DAY.to },
    );
  },
  NEEDS,
);

test(
  "the time that the machine was off is a gap, and only real boots are marked",
  async () => {
    const { root } = await withFiles({
      sa10: [
        steady(10, T, at(10)),
        steady(20, at(60), at(70), { booted: at(55), restart: at(56) }),
        // Someone restarted sysstat's service.
        steady(30, at(80), at(90), { booted: at(55), restart: at(75) }),
        // The service is disabled, so nothing recorded this restart.
        steady(40, at(200), at(210), { booted: at(100) }),
      ],
    });
    const { times, values, marks } = await pageOf(root, FIRST_DAY);
    assert.deepEqual(times, [0, 10, 60, 70, 80, 90, 200, 210].map(at));
    assert.deepEqual(values.Busy, [10, null, 20, null, 30, null, 40]);
    assert.deepEqual(marks.map(({ time }) => time), [at(55), at(100)]);
  },
  NEEDS,
);

test(
  "files go by their records, whatever their names, and a bad one spoils no other",
  async () => {
    const { root, sh } = await withFiles({
      sa10: [steady(99, T - 28 * DAY, at(10) - 28 * DAY)],
      sa20250310: [steady(10, T, at(10))],
      sa11: [steady(20, at(10), at(20))],
      sa12: [steady(30, at(20), at(30))],
      sa13: [steady(40, at(30), at(50))],
      sa14: [steady(99, at(50), at(60))],
      sa15: [steady(99, at(60), at(70))],
    });
    await sh(
      `cd ${RECORDS}; touch sa10 sa16; cp sa11 sa17; xz sa20250310; gzip sa12; truncate -s -9 sa13
    printf '\\x70' | dd of=sa14 bs=1 seek=2 conv=notrunc; mv sa15 sa15.xz`,
    );
    const { values, text } = await pageOf(root, FIRST_DAY);
    assert.deepEqual(values.Busy, [10, 20, 30, 40]);
    assert.match(text, /sa13: End of system activity file/);
    assert.match(text, /sa14: Invalid system activity file: \.\/sa14/);
    assert.match(text, /sa15\.xz: xz: .*not recognized/);
    assert.equal(await sh("find /tmp -maxdepth 1 -name 'tmp.*' -type f"), "");
  },
  NEEDS,
);

test(
  "a month has every reading, and a file that has grown is read again",
  async () => {
    const files = monthOfFiles();
    const { root } = await withFiles(files);
    const { values, marks } = await pageOf(root, { span: "month" });
    const count = values.Busy.filter((value) => value !== null).length;
    assert.ok(Math.abs(count - 30 * 143) <= 2, `${count} readings`);
    assert.ok(marks.some(({ label }) => label === "The machine started"));

    const { write } = await installed();
    for (const expected of [[10], [10, 10]]) {
      await write({ sa10: [steady(10, T, at(10 * expected.length))] });
      assert.deepEqual((await pageOf(root, FIRST_DAY)).values.Busy, expected);
    }
  },
  NEEDS,
);

test(
  "a limited user sees neither others' runs nor files that are closed to them",
  async () => {
    const box = await withFiles({ sa10: [steady(10, T, at(10))] });
    const { run } = await box.root.run("DefineGroupTask", { name: "birds" });
    const lim = await box.as("lim");
    const runsOf = async (socket) =>
      (await pageOf(socket)).marks.flatMap(({ path }) => path ?? []);
    await until(async () =>
      (await runsOf(box.root)).some((path) => path.endsWith(run))
    );
    assert.deepEqual(await runsOf(lim), []);
    assert.deepEqual((await pageOf(lim, FIRST_DAY)).values.Busy, [10]);

    await box.sh(`chmod 640 ${RECORDS}/sa10`);
    assert.deepEqual((await pageOf(box.root, FIRST_DAY)).values.Busy, [10]);
    const { values, text } = await pageOf(lim, FIRST_DAY);
    assert.deepEqual(values.Busy, []);
    assert.match(text, /sa10: .*Permission denied/);
    await assert.rejects(lim.run(TASK), { code: 403 });
  },
  NEEDS,
);

test("the records are found in the folder that the settings name", async () => {
  const { root, sh } = await withFiles({ sa10: [steady(10, T, at(10))] });
  await sh(`mkdir '/srv/old records'; mv ${RECORDS}/sa10 '/srv/old records'
    echo 'SA_DIR="/srv/old records/" # moved' >>/etc/sysstat/sysstat`);
  await until(async () =>
    (await pageOf(root, FIRST_DAY)).values.Busy[0] === 10
  );
}, NEEDS);
