// The first page in Chromium, and what plugins can add to it.
import { assert, test, until } from "@tickbird/testing";
import { sharedBrowser } from "../support/browser.ts";
import { startContainer } from "../support/container.ts";
import { needs } from "../support/needs.ts";
import { PACKAGE_FOLDER } from "../support/packages.ts";
import { startPractice } from "../support/server.ts";

const open = sharedBrowser();

const BACKUP = {
  manifest: {
    name: "test.backup",
    categories: { JobCategory: {}, TapeCategory: {} },
    permissions: { read: ["/late"] },
  },
  files: {
    "PackageP.properties": `
      Plugin.section = System
      Plugin.label = Backup
      Plugin.slot.attention0 = test.backup.Late
      Plugin.slot.attention1 = tickbird.processes.BusiestPanel
      Plugin.slot.panels0 = test.backup.Broken`,
    "category/JobCategoryP.properties":
      "test.backup.category.JobCategory.pluralCategoryName = Jobs",
    "category/TapeCategoryP.properties":
      "test.backup.category.TapeCategory.pluralCategoryName = Tapes",
  },
  code: `
    const JobCategory = category({
      watch: ["/late"],
      load: async ({ files }) => ((await files.read("/late")).match(/.+/g) ?? []).map((selector) => ({ selector, attrs: {} })),
    });
    export const Late = {
      renderPage: async ({ categories }) => ui.stack(...(await categories.list("JobCategory")).map(({ selector }) =>
        ui.card({ title: selector + " is late", icon: "tickbird.icon.clock", tone: "warning", target: "item.JobCategory/" + selector }))),
    };
    export const Broken = { renderPage() { throw new Error("no tape drive"); } };
    export default definePlugin({ categories: { JobCategory, TapeCategory: category({ load: () => [] }) } });`,
};

test(
  "another plugin adds to what needs attention, and its pages fold into one entry",
  async () => {
    await using server = await startPractice({
      plugins: [BACKUP],
      files: { late: "<b>home\n" },
    });
    await using page = await open(server.firstLink);
    await page.getByRole("heading", { name: Deno.hostname(), level: 1 })
      .waitFor();
    await page.see("no tape drive");
    await page.see("Busiest processes");
    assert.equal(
      await page.getByText("Busiest processes").count(),
      1,
      "a plugin offers only its own classes",
    );
    const line = page.getByRole("figure", { name: "CPU" }).locator(".line")
      .first();
    await until(async () =>
      (await line.getAttribute("d")).split("L").length > 3
    );

    const navigation = page.getByRole("navigation");
    assert.equal(
      await navigation.getByRole("link", { name: "Tapes" }).count(),
      0,
    );
    await page.link("<b>home is late").waitFor();
    assert.equal(
      await page.getByText("Nothing needs attention").isVisible(),
      false,
    );
    await page.audit();
    await page.link("<b>home is late").click();
    await navigation.getByRole("link", { name: "Tapes" }).waitFor();
    assert.deepEqual(
      await navigation.locator("[aria-current]").allInnerTexts(),
      ["Jobs"],
    );

    await navigation.getByRole("link", { name: "Overview" }).click();
    await page.link("<b>home is late").waitFor();
    server.write("/late", "");
    await page.link("<b>home is late").waitFor({ state: "detached" });
    await assert.rejects(
      server.admin.view("page", {
        slot: { name: "panels", part: "test.backup.Late" },
      }),
      { code: 404 },
    );
  },
  needs("browser"),
);

test(
  "from the first page to what needs attention, the time zone and a process",
  async () => {
    await using box = await startContainer({
      prepare: "systemctl reset-failed",
    });
    await using page = await open(await box.link());
    await page.see("Nothing needs attention");
    await box.sh(`
    systemd-run -q -u broken false
    systemd-run -q -u job sleep 1000`);
    await page.getByRole("link", { name: /^broken.service has failed/ })
      .click();
    await page.getByRole("heading", { name: /broken/, level: 1 }).waitFor();

    await box.sh(`${PACKAGE_FOLDER}
      mkdir "/srv/my data"; mount -t tmpfs -o size=1M none "/srv/my data"
      head -c 1M /dev/zero >"/srv/my data/all"
      offer stable app 1; publish; apt-get update; apt-get --yes install app
      offer stable-security app 2; publish; apt-get update`);
    for (
      const [card, heading] of [
        [/^\/srv\/my data is 100% full/, /my data/],
        [/^1 update is waiting\s*1 security fix/, /app/],
      ]
    ) {
      await page.go("");
      await page.getByRole("link", { name: card }).click();
      await page.getByRole("heading", { name: heading, level: 1 }).waitFor();
    }

    await page.go("");
    await page.link("Set Time Zone").click();
    await page.field("Time zone").fill("buenos");
    await page.getByRole("option", { name: /America\/Argentina\/Buenos_Aires/ })
      .click();
    await page.button("OK").click();
    await page.see("The time zone was set.");
    await page.go("");
    await page.see("America/Argentina/Buenos_Aires");

    await page.go(
      `item/ProcessCategory/${await box.sh("systemctl show -P MainPID job")}`,
    );
    await page.link("Send Signal").click();
    await page.button("Send").click();
    await page.see("The signal was sent.");
    await until(async () =>
      (await box.attempt("systemctl is-active job")).code !== 0
    );
  },
  needs("browser", "container"),
);
