// What a page costs while it is open or hidden, and the badges of the navigation, in real Chromium.
import { assert, shared, test, until } from "@tickbird/testing";
import { sharedBrowser } from "../support/browser.ts";
import { FILES } from "../support/files_plugin.ts";
import { needs } from "../support/needs.ts";
import { startPractice } from "../support/server.ts";
import { setVisible } from "../support/tabs.ts";
import { categoryFile, dataPlugin } from "../support/views.ts";

const NEEDS = needs("browser");
const JOBS = "table/test.data.category.JobCategory";
const open = sharedBrowser();

const DATA = dataPlugin({
  categories: { TapeCategory: {}, JobCategory: {} },
  files: {
    "PackageP.properties": `
      Plugin.section = System
      Plugin.label = Backup
      Plugin.slot.attention0 = test.data.Slow
      Plugin.slot.attention1 = test.data.Late`,
    ...categoryFile(
      "JobCategory",
      `C.pluralCategoryName = Jobs
      C.badge.attr = state
      C.badge.label = {0} behind
      C.badge.tone.late = warning
      C.badge.tone.lost = danger`,
    ),
  },
  code: `
    export const Slow = {
      async renderPage({ files }) {
        while (await files.read("/data/slow") === "wait") await new Promise((resolve) => setTimeout(resolve, 100));
        return ui.card({ title: "The tape is worn", icon: "tickbird.icon.clock", tone: "warning" });
      },
    };
    export const Late = {
      renderPage: async ({ categories }) => ui.stack(...(await categories.list("JobCategory")).map(({ selector }) =>
        ui.card({ title: selector + " is late", icon: "tickbird.icon.clock", tone: "warning" }))),
    };`,
});
const practice = shared(() =>
  startPractice({
    plugins: [...DATA.plugins, FILES],
    files: { ...DATA.files, "data/slow": "", "srv/conf/f": "safe\n" },
  })
);

const setJobs = (server, states) =>
  server.write(
    "/data/JobCategory.json",
    JSON.stringify(Object.fromEntries(
      Object.entries(states).map(([name, state]) => [name, { state }]),
    )),
  );

/** Gives a function that names the views which the page watches, from its next load on. */
function watchedBy(page) {
  let watches = new Map();
  page.on("websocket", (socket) => {
    const own = watches = new Map();
    socket.on("framesent", ({ payload }) => {
      const { action, id, view } = JSON.parse(payload).args;
      if (action === "watch") own.set(id, view);
      if (action === "unwatch") own.delete(id);
    });
  });
  return () => [...watches.values()].sort().join(" ");
}

test(
  "a hidden tab stops its watches, and catches up when it is shown",
  async () => {
    const server = await practice();
    setJobs(server, { first: "done" });
    await using page = await open(await server.link());
    const watched = watchedBy(page);
    await page.go(JOBS);
    await page.row("first").waitFor();
    await setVisible(page, false);
    await until(() => watched() === "probation title");

    setJobs(server, { first: "done", second: "done" });
    await until(async () =>
      (await server.admin.list("JobCategory")).length > 1
    );
    assert.deepEqual(
      [await page.row("first").count(), await page.row("second").count()],
      [1, 0],
    );
    await setVisible(page, true);
    await page.row("second").waitFor();
    await page.row("first").waitFor();
  },
  NEEDS,
);

test("a Form and a countdown outlast the hiding of their tab", async () => {
  const server = await practice();
  await using page = await open(await server.link());
  const watched = watchedBy(page);
  await page.go("task/RiskyTask");
  await page.getByLabel("Name").fill("f");
  await page.getByLabel("Text").fill("risky\n");
  await page.getByLabel("Revert unless I keep it").selectOption("300");
  await setVisible(page, false);
  await until(() => watched() === "probation title");
  await setVisible(page, true);
  await page.button("OK").click();
  await setVisible(page, false);
  await page.getByRole("timer").waitFor();
  await setVisible(page, true);
  await page.button("Keep").click();
  await page.getByRole("timer").waitFor({ state: "detached" });
  assert.equal(server.read("/srv/conf/f"), "risky\n");
}, NEEDS);

test(
  "each finding shows as it comes, and counts in the navigation",
  async () => {
    const server = await practice();
    setJobs(server, {});
    server.write("/data/slow", "wait");
    await using page = await open(await server.link());
    await page.see(/Still checking/);
    setJobs(server, { home: "late", mail: "late", web: "done" });
    await page.see("home is late");
    await page.see(/^Still checking/);
    server.write("/data/slow", "");
    await page.see("The tape is worn");

    const link = (name) =>
      page.getByRole("navigation").getByRole("link", { name, exact: true });
    const badgeOf = (name) =>
      link(name).evaluate(({ dataset, title }) =>
        [dataset.badge, dataset.badgeTone, title].join(" ").trim()
      );
    await until(async () => await badgeOf("Backup") === "2 warning 2 behind");
    await page.audit();
    await link("Backup").click();
    await link("Jobs").click();
    setJobs(server, { home: "late", mail: "lost", web: "late" });
    await until(async () => await badgeOf("Jobs") === "3 danger 3 behind");
    assert.equal(await badgeOf("Backup"), "");
    setJobs(server, { home: "done" });
    await until(async () => await badgeOf("Jobs") === "");
  },
  NEEDS,
);
