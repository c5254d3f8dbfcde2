// A whole visit as people make it: the first page, left open for a while, and then three more.
import { passwordOf } from "../support/machine.ts";
import { TICKBIRD } from "./arena.ts";
import {
  compare,
  figure,
  medians,
  pause,
  report,
  REST_MS,
  sum,
} from "./figures.ts";
import { CONSOLES } from "./visit.ts";
import { assert } from "../support/runner.ts";

const AFTER_SIGN_IN_MS = 10_000;
const LEFT_OPEN_MS = 20_000;

/** Each page has a word to show that no other has. */
const PREPARATION = `
printf '[Service]\\nExecStart=/bin/false\\n' >/etc/systemd/system/broken.service
printf '[Service]\\nExecStart=/bin/true\\n[Install]\\nWantedBy=multi-user.target\\n' >/etc/systemd/system/aardwolf.service
systemctl daemon-reload; systemctl start broken
usermod -aG systemd-journal ada`;

const ROUTES = {
  tickbird: {
    failure: "broken",
    programs: TICKBIRD,
    links: { Services: "Services", Logs: "Logs", Users: "Users" },
  },
  // Its first page counts the failed units, and does not name them.
  cockpit: {
    failure: "has failed",
    programs: /cockpit/,
    links: { Services: "Services", Logs: "Logs", Users: "Accounts" },
  },
};
const WORDS = { Services: "aardwolf", Logs: "wolverine", Users: "user000001" };

/** Runs in the page. It notes each click, and the first frame in which an awaited word can be seen. */
function watchPage() {
  if (top !== globalThis) return;
  addEventListener("click", () => console.debug(`click ${Date.now()}`), true);
  globalThis.timeOf = (word) =>
    new Promise((resolve, reject) => {
      setTimeout(
        () => reject(new Error(`${location} never showed ${word}`)),
        60_000,
      );
      function look() {
        const inView = [...document.querySelectorAll("iframe")].filter((
          frame,
        ) => frame.checkVisibility())
          .map((frame) => frame.contentDocument);
        const isShown = [document, ...inView].some((one) =>
          one?.body?.textContent.includes(word)
        );
        if (isShown) resolve(Date.now());
        else requestAnimationFrame(look);
      }
      look();
    });
}

/** Cockpit loads another document when someone signs in, which ends a wait in the first. */
function timeOf(page, word) {
  return page.evaluate((word) => globalThis.timeOf(word), word).catch(
    (error) => {
      if (!/context was destroyed/.test(error.message)) throw error;
      return timeOf(page, word);
    },
  );
}

async function msFromClick(page, { target, word }) {
  const [click, shown] = await Promise.all([
    page.waitForEvent(
      "console",
      (message) => /^click \d+$/.test(message.text()),
    ),
    timeOf(page, word),
    target.click({ noWaitAfter: true }),
  ]);
  const ms = shown - click.text().split(" ")[1];
  assert.ok(ms >= 0, `${word} was there before the click`);
  return ms;
}

/** The processor time of everything in the container, with that of the programs that have ended. */
async function processorSeconds({ sh }) {
  const script =
    `cat /proc/[0-9]*/stat 2>/dev/null | sed 's/.*) //' | awk '{ n += $12 + $13 + $14 + $15 } END { print n }'`;
  return +await sh(script) / 100;
}

async function busyShare(arena) {
  const [before, start] = [await processorSeconds(arena), performance.now()];
  await pause(LEFT_OPEN_MS);
  return 100_000 * (await processorSeconds(arena) - before) /
    (performance.now() - start);
}

async function makeTour({ arena, browser }, name) {
  const [{ user, password, submit }, { failure, programs, links }] = [
    CONSOLES[name],
    ROUTES[name],
  ];
  const memory = async () => sum(await arena.processes(programs), "megabytes");
  const taken = { restingMegabytes: await memory() };
  await using context = await browser.newContext({
    viewport: { width: 1280, height: 800 },
    locale: "en-US",
  });
  await context.addInitScript(watchPage);
  const page = await context.newPage();
  await page.goto(arena.relays[name].url);
  await page.fill(user, "ada");
  await page.fill(password, passwordOf("ada"));
  // Chromium is still busy with the new tab, which a person's typing outlasts.
  await pause(1000);

  const before = await processorSeconds(arena);
  taken.signInMs = await msFromClick(page, {
    target: page.locator(submit),
    word: failure,
  });
  await pause(AFTER_SIGN_IN_MS);
  taken.signInSeconds = await processorSeconds(arena) - before;
  taken.openShare = await busyShare(arena);

  await arena.sh("echo wolverine | systemd-cat -p err");
  for (const [key, label] of Object.entries(links)) {
    const target = page.locator("nav").getByRole("link", {
      name: new RegExp(`^${label}`),
    }).first();
    taken[key] = await msFromClick(page, { target, word: WORDS[key] });
    await pause(1000);
  }
  await pause(REST_MS);
  return { ...taken, megabytes: await memory() };
}

export async function tour(bench) {
  const { arena, trials } = bench;
  await arena.setAccounts(5);
  await arena.sh(PREPARATION);
  const taken = { tickbird: [], cockpit: [] };
  for (let trial = 0; trial < trials; trial++) {
    for (const name of Object.keys(taken)) {
      // A new Tickbird runs no plugin, and so adds nothing to Cockpit's processor time either.
      await arena.restart();
      await arena.endCockpitSessions();
      await arena.sh(
        "systemctl stop cockpit.service; systemctl start cockpit.socket",
      );
      await pause(REST_MS);
      taken[name].push(await makeTour(bench, name));
    }
  }
  await arena.endCockpitSessions();
  compare(
    "Sign-in until a failed unit shows",
    " ms",
    medians(taken, "signInMs"),
  );
  compare(
    "Processor time for that and the next 10 s",
    " s",
    medians(taken, "signInSeconds"),
  );
  compare(
    "With the first page left open",
    "% of a core",
    medians(taken, "openShare"),
  );
  for (const key of Object.keys(WORDS)) {
    compare(`First click on ${key}`, " ms", medians(taken, key));
  }
  compare("Memory after those pages", " MB", medians(taken, "megabytes"));
  const resting = Object.entries(medians(taken, "restingMegabytes"));
  report(
    "Memory with nobody signed in",
    ...resting.map(([name, value]) => `${name} ${figure(value, " MB")}`),
  );
}
