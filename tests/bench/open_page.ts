// What the Overview costs while it is left open, and while its tab is hidden. Run it as root.
import { setTimeout as sleep } from "node:timers/promises";
import { launchBrowser, openPage } from "../support/browser.ts";
import { startContainer } from "../support/container.ts";
import {
  NOTE_PROGRAMS,
  processorTimes,
  programsStarted,
} from "../support/cost.ts";
import { setVisible } from "../support/tabs.ts";

const SECONDS = Number(Deno.args[0] ?? 60);
/** A monitor outlasts its last viewer by 30 s. */
const LINGER_MS = 33_000;

/** A container has about 20 processes, and a small server about 150. */
const SLEEPERS =
  "systemd-run -q sh -c 'for n in $(seq 130); do sleep 9999 & done; wait'";

await using box = await startContainer({
  prepare: `${NOTE_PROGRAMS}\n${SLEEPERS}`,
});
await using chromium = await launchBrowser();
await using page = await openPage(chromium.browser, await box.link());

async function measure(title) {
  await programsStarted(box);
  const before = await processorTimes(box);
  await sleep(SECONDS * 1000);
  const after = await processorTimes(box);
  const started = await programsStarted(box);
  const shares = Object.keys(after)
    .map((name) => [name, (after[name] - (before[name] ?? 0)) / SECONDS / 10])
    .filter(([, share]) => share > 0);
  const total = shares.reduce((sum, [, share]) => sum + share, 0);
  console.log(
    `${title}: ${total.toFixed(2)}% of a core, ${
      Math.round(started.length * 60 / SECONDS)
    } programs a minute`,
  );
  const kibibytes = await box.sh(`
    for pid in $(pgrep '^(tickbird|tb-)'); do cat /proc/$pid/smaps_rollup; done |
      awk '/^Pss:/ { sum += $2 } END { print sum }'`);
  console.log(`  ${Math.round(kibibytes / 1024)} MB of PSS`);
  for (const [name, share] of shares) {
    console.log(`  ${share.toFixed(2)}% ${name}`);
  }
  const byProgram = Map.groupBy(started, (line) => /\/\S+/.exec(line)?.[0]);
  for (const [program, { length }] of byProgram) {
    console.log(`  ${length} x ${program}`);
  }
}

await page.see("Busiest processes");
await sleep(15_000);
await measure("Open");
if (!Deno.args.includes("--open")) {
  await setVisible(page, false);
  // The sandboxes end 30 s after that, and the broker is then charged with all that they used.
  await sleep(2 * LINGER_MS);
  await measure("Hidden");
}
