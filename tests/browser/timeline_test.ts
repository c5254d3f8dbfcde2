// The History page in a browser, on files that Debian's own sadf reads.
import { assert, shared, test, until } from "@tickbird/testing";
import { sharedBrowser } from "../support/browser.ts";
import { startContainer } from "../support/container.ts";
import { needs } from "../support/needs.ts";
import { DAY, dayWriter, installSysstat, MINUTE } from "../support/sysstat.ts";

const NEEDS = needs("browser", "container");
const open = sharedBrowser();
const T = Date.parse("2025-03-10T00:00:00Z");
const HOUR =
  "view/RecordingCategory?from=2025-03-10T00:00:00Z&to=2025-03-10T01:00:00Z";

const container = shared(async () => {
  await using held = new AsyncDisposableStack();
  const box = held.use(await startContainer());
  await installSysstat(box);
  // The processor is as many per cent busy as the step's end has minutes.
  const load = (time) => ({ busy: (time - T) / MINUTE });
  const write = await dayWriter(box);
  await write({
    sa10: [{ booted: T - DAY, from: T, to: T + 50 * MINUTE, load }],
  });
  held.move();
  return box;
});

async function openHour(options) {
  const box = await container();
  const page = await open(await box.link(), {
    timezoneId: "Asia/Tokyo",
    ...options,
  });
  await page.getByRole("heading", { level: 1 }).waitFor();
  await page.go(HOUR);
  const cpu = page.getByRole("figure", { name: "CPU" });
  await cpu.locator("canvas").waitFor();
  return Object.assign(page, {
    reads: (text) => cpu.getByText(text).waitFor(),
    /** The place on the screen that is so far along the time axis. */
    async along(share) {
      await cpu.scrollIntoViewIfNeeded();
      const { x, y, width, height } = await until(async () => {
        const box = await cpu.locator(".u-over").boundingBox();
        return box.width > 0 && box;
      });
      return [x + share * width, y + height / 2];
    },
  });
}

const minutesOf = (url, names) =>
  names.map((name) =>
    Math.round((Date.parse(new URL(url).searchParams.get(name)) - T) / MINUTE)
  );

test(
  "the pointer reads values, a drag zooms, and the span opens its logs",
  async () => {
    await using page = await openHour();
    await page.reads("Busy 30% peak 50%");
    await page.audit();
    await page.mouse.move(...await page.along(0.25));
    await page.reads("Busy 20%");
    await page.see(/09:10.*09:20 GMT\+9/);
    await page.mouse.move(...await page.along(0.95));
    await page.reads("Busy No record");

    await page.mouse.move(...await page.along(0.25));
    await page.mouse.down();
    await page.mouse.move(...await page.along(0.6), { steps: 4 });
    await page.mouse.up();
    await page.reads("peak 40%");
    assert.deepEqual(minutesOf(page.url(), ["from", "to"]), [15, 36]);
    await page.link("Logs of this span").click();
    await page.field("From (UTC)").waitFor();
    assert.deepEqual(minutesOf(page.url(), ["since", "until"]), [15, 36]);

    await page.goBack();
    await page.reads("peak 40%");
    await page.goBack();
    await page.reads("peak 50%");
  },
  NEEDS,
);

test("keys read values and zoom", async () => {
  await using page = await openHour({ colorScheme: "dark" });
  await page.getByRole("application", { name: "Charts" }).focus();
  for (const [key, busy] of [["End", 50], ["Home", 10], ["ArrowRight", 20]]) {
    await page.keyboard.press(key);
    await page.reads(`Busy ${busy}% peak`);
  }
  await page.getByText("CPU, Busy: 20%").waitFor();
  await page.keyboard.press("+");
  await page.reads("Busy 20% peak 40%");
  await page.audit();
}, NEEDS);

test(
  "on a phone it fits, a tap reads values, and buttons move the span",
  async () => {
    await using page = await openHour({
      viewport: { width: 360, height: 740 },
      hasTouch: true,
    });
    await page.touchscreen.tap(...await page.along(0.6));
    await page.reads("Busy 40%");
    assert.ok(
      await page.locator("main").evaluate((main) =>
        main.scrollWidth <= main.clientWidth
      ),
    );
    await page.button("Earlier").tap();
    await page.reads("peak 30%");
    await page.button("Week").tap();
    await page.see("Nothing was recorded in this span.");
  },
  NEEDS,
);

test(
  "uPlot is fetched by the History page alone, where a run is marked",
  async () => {
    const box = await container();
    await box.root.run("DefineGroupTask", { name: "birds" });
    await using page = await open(await box.link());
    const hasLibrary = () =>
      page.evaluate(() =>
        performance.getEntriesByType("resource").some(({ name }) =>
          name.endsWith("/uplot.js")
        )
      );
    const entry = page.getByRole("navigation").getByRole("link", {
      name: "History",
      exact: true,
    });
    await entry.waitFor();
    assert.equal(await hasLibrary(), false);
    await entry.click();
    await until(hasLibrary);
    await page.getByRole("listitem").filter({ hasText: "birds" }).getByRole(
      "link",
    ).click();
    await page.see("groupadd");
  },
  NEEDS,
);
