// Opening a month of history.
import { openPage } from "../support/browser.ts";
import {
  dayWriter,
  installSysstat,
  monthOfFiles,
  RECORDS,
} from "../support/sysstat.ts";
import { figure, median, pause, report, REST_MS } from "./figures.ts";

/** Runs in the page: follows a link or presses a button, and times that until the month is drawn. */
async function timeToMonth(element) {
  const start = performance.now();
  element.click();
  const isDrawn = () =>
    document.querySelector(".timeline [aria-pressed=true]")?.textContent ===
      "Month" &&
    document.querySelectorAll(".timeline canvas").length === 4;
  do await new Promise(requestAnimationFrame); while (!isDrawn());
  return performance.now() - start;
}

export async function past({ arena, browser, trials }) {
  await installSysstat(arena.server);
  await (await dayWriter(arena.server))(monthOfFiles());
  await arena.sh(`find ${RECORDS} -type f -mtime +10 -exec xz {} +`);
  const processorMs = async () =>
    await arena.sh("systemctl show -P CPUUsageNSec tickbird") / 1e6;
  const taken = await Array.fromAsync({ length: trials }, async () => {
    await arena.restart();
    await using page = await openPage(browser, await arena.server.link());
    const entry = page.getByRole("navigation").getByRole("link", {
      name: "History",
      exact: true,
    });
    await entry.evaluate((link) => link.search = "span=month");
    await pause(REST_MS);
    const before = await processorMs();
    const first = await entry.evaluate(timeToMonth);
    const processor = await processorMs() - before;
    await page.button("Day").click();
    await page.locator("[aria-pressed=true]").getByText("Day").waitFor();
    return {
      first,
      processor,
      again: await page.button("Month").evaluate(timeToMonth),
    };
  });
  for (
    const [key, measure] of Object.entries({
      first: "A month of history, with no plugin started",
      processor: "The server's processor time for that",
      again: "The same month again",
    })
  ) report(measure, figure(median(taken.map((row) => row[key])), " ms"));
  await arena.sh(`rm ${RECORDS}/*`);
}
