// The programs that the first page starts, counted on a real system.
import { assert, shared, test, until } from "@tickbird/testing";
import { startContainer } from "../support/container.ts";
import { NOTE_PROGRAMS, programsStarted } from "../support/cost.ts";
import { needs } from "../support/needs.ts";
import { PACKAGE_FOLDER } from "../support/packages.ts";
import { categoryFile } from "../support/views.ts";

const NEEDS = needs("container");
const JOBS = {
  manifest: {
    name: "test.data",
    categories: { JobCategory: { owner: "user" } },
  },
  files: categoryFile(
    "JobCategory",
    "C.badge.attr = late\nC.badge.tone.true = warning",
  ),
  code: `export default definePlugin({ categories: { JobCategory: category({
    load: () => ["lim", "root"].map((user) => ({ selector: user, attrs: { user, late: true } })),
  }) } });`,
};
const container = shared(() =>
  startContainer({ prepare: NOTE_PROGRAMS, plugins: [JOBS] })
);

test("the Overview's readings and the processes start no program", async () => {
  const box = await container();
  const socket = await box.as("ada");
  const page = await socket.watch("page");
  const busiest = await socket.watch("page", {
    slot: { name: "panels", part: "tickbird.processes.BusiestPanel" },
  });
  const readings = (model) =>
    model.content.children[2].children[0].series[0].values.length;
  await busiest();
  const first = readings(await page((model) => readings(model) >= 2));
  await programsStarted(box);
  // This takes longer than the slowest of the polls, which is the host's.
  await page((model) => readings(model) >= first + 3);
  // The broker looks a name up when it meets a new uid, and when it checks a session.
  const started = await programsStarted(box);
  assert.deepEqual(
    started.filter((line) => !/^-- (getent|id) /.test(line)),
    [],
  );
  assert.ok(started.length <= 6, `${started}`);

  await box.sh("touch /run/reboot-required");
  await until(async () =>
    (await box.root.attrs("HostCategory", "this")).rebootRequired
  );
}, NEEDS);

test("a plugin's processes go by its name, and are nobody's own", async () => {
  const box = await container();
  const { attrs } = await until(async () =>
    (await box.root.list("ProcessCategory"))
      .find(({ attrs }) => attrs.name === "tb-processes")
  );
  assert.deepEqual(
    [attrs.user, attrs.plugin, attrs.account, `${attrs.uid}`],
    [
      "processes (plugin)",
      "tickbird.processes",
      undefined,
      (await box.sh(`ps -o uid= -p ${attrs.pid}`)).trim(),
    ],
  );
}, NEEDS);

test(
  "apt works the updates out at low priority, and again only when its files have changed",
  async () => {
    const box = await container();
    const names = async () =>
      (await box.root.list("UpgradeCategory")).map(({ selector }) => selector);
    const apts = async () =>
      (await programsStarted(box)).filter((line) => /apt-|dpkg-/.test(line));
    await box.sh(`${PACKAGE_FOLDER}
    offer stable app 1; publish; apt-get update; apt-get --yes install app
    offer stable app 2; publish; apt-get update`);
    assert.deepEqual(await names(), ["app"]);
    assert.deepEqual(
      (await apts()).map((line) => /^-- nice -n 10 /.test(line)),
      [false, true, true],
    );

    // The plugin's own memory goes with its sandbox, as it does between two visits.
    const pid = await box.sh("pgrep -x tb-updates");
    await box.sh(`kill -KILL ${pid}`);
    await until(async () =>
      `${await names()}` === "app" &&
      await box.sh("pgrep -x tb-updates") !== pid
    );
    assert.deepEqual(await apts(), []);

    await box.sh("apt-get --yes install app");
    await until(async () => `${await names()}` === "");
  },
  NEEDS,
);

test(
  "a badge starts no sandbox, and counts only what the person may see",
  async () => {
    const box = await container();
    const navigations = await Promise.all(
      [box.root, await box.as("lim")].map((socket) =>
        socket.watch("navigation")
      ),
    );
    const countIn = ({ badges }) =>
      badges["table/test.data.category.JobCategory"]?.count;
    assert.equal(countIn(await navigations[0]()), undefined);
    assert.equal((await box.attempt("pgrep -x tb-data")).code, 1);
    await box.root.list("JobCategory");
    assert.deepEqual(
      (await Promise.all(navigations.map((next) => next(countIn)))).map(
        countIn,
      ),
      [2, 1],
    );
  },
  NEEDS,
);
