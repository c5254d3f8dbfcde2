import { assert, shared, test, until } from "@tickbird/testing";
import { sharedBrowser } from "../support/browser.ts";
import { startContainer } from "../support/container.ts";
import { needs } from "../support/needs.ts";
import { daemon, installUnits } from "../support/units.ts";

const LUKS = "systemd-cryptsetup@luks\\x2dab.service";
const open = sharedBrowser();
const container = shared(() =>
  startContainer({
    prepare: `${
      installUnits({
        [LUKS]: daemon(),
        "picky.service": daemon("ConditionPathExists=/etc/picky.conf"),
      })
    }
seq -f line-%g 250 | logger -t counter; journalctl --sync`,
  })
);
const options = needs("container", "browser");

test("logs are filtered, paged and followed, all in the address", async () => {
  const box = await container();
  await using page = await open(await box.link());
  const cells = page.locator(".paged-rows [role=cell]:last-child");
  const top = (text) =>
    until(async () => await cells.first().innerText() === text);
  await page.go("table/LogCategory");
  await page.locator("main").getByRole("searchbox").fill("line-");
  await page.waitForURL(/search=line-/);
  await top("line-250");
  await page.link("Older").click();
  await top("line-150");
  await page.reload();
  await top("line-150");
  await page.link("Newer").click();
  await top("line-250");

  await page.button("Follow live").click();
  await box.sh("logger -p err 'line-<b>bold</b>'");
  await top("line-<b>bold</b>");
  assert.equal(await cells.count(), 100);
  await page.field("Priority").selectOption("Error and worse");
  await until(async () => await cells.count() === 1);
  await page.audit();

  await page.field("From (UTC)").fill("2099-01-01T00:00");
  await page.see("Nothing matches these filters");
  await page.field("Unit").fill("a b");
  await page.see("is not the name of a unit");
  assert.match(page.url(), /priority=3&since=2099-01-01T00%3A00&unit=a\+b/);
  await page.button("Clear filters").click();
  await page.link("Older").waitFor();
  assert.equal(await page.field("Unit").inputValue(), "");
}, options);

test("a unit is started from its page, which shows its log", async () => {
  const box = await container();
  await using page = await open(await box.link());
  await page.go("table/UnitCategory?filter=luks");
  await page.link(LUKS).click();
  await page.link("Start").click();
  await page.button("Start").click();
  await page.see(`Started: ${LUKS}.`);
  await page.go(`item/UnitCategory/${encodeURIComponent(LUKS)}`);
  await page.locator(".paged-rows").getByText("Started").waitFor();
  await page.audit();
  await page.link("Open in Logs").click();
  assert.equal(await page.field("Unit").inputValue(), LUKS);

  await page.go("task/StartUnitTask?item=picky.service");
  await page.button("Start").click();
  await page.see("not met: ConditionPathExists=/etc/picky.conf");
  assert.equal(await page.getByText("Started:").count(), 0);
}, options);
