// How Tickbird grows with accounts and with viewers, and what it adds to a command.
import { figure, median, pause, report, sum, timed } from "./figures.ts";
import { visit } from "./visit.ts";

const TABLE = { category: "UserAccountCategory" };

async function longestTaskMs(page) {
  await page.evaluate(() => {
    globalThis.longest = 0;
    new PerformanceObserver((list) =>
      globalThis.longest = Math.max(
        globalThis.longest,
        ...list.getEntries().map(({ duration }) => duration),
      )
    )
      .observe({ type: "longtask" });
  });
  const sortButton = await page.getByRole("button", { name: "ID", exact: true })
    .boundingBox();
  const filter = await page.getByLabel("Filter", { exact: true }).boundingBox();
  await page.mouse.click(sortButton.x + 5, sortButton.y + 5, {
    clickCount: 2,
    delay: 300,
  });
  await page.mouse.move(700, 450);
  for (let turn = 0; turn < 30; turn++) {
    await page.mouse.wheel(0, 50_000);
    await pause(50);
  }
  await page.mouse.click(filter.x + 50, filter.y + 10);
  await page.keyboard.type("user09999", { delay: 100 });
  await page.getByText("user099991").first().waitFor();
  return page.evaluate(() => globalThis.longest);
}

export async function growth(bench) {
  const { arena, trials } = bench;
  const taken = [];
  for (const size of [10_000, 100_000]) {
    await arena.setAccounts(size);
    const rows = [];
    for (let trial = 0; trial < trials; trial++) {
      await arena.restart();
      const socket = await arena.server.starter();
      const ms = await timed(() => socket.view("table", TABLE));
      rows.push({ ms, megabytes: sum(await arena.processes(), "megabytes") });
    }
    taken.push(
      Object.fromEntries(
        ["ms", "megabytes"].map((key) => [
          key,
          median(rows.map((row) => row[key])),
        ]),
      ),
    );
  }
  for (
    const [key, measure, unit] of [["ms", "Host time", " ms"], [
      "megabytes",
      "Host memory",
      " MB",
    ]]
  ) {
    const [small, large] = taken.map((row) => row[key]);
    report(
      `${measure}, 10,000 and 100,000 accounts`,
      figure(small, unit),
      figure(large, unit),
      figure(large / small, "x"),
    );
  }
  await using seen = await visit(bench, "tickbird");
  const longest = await longestTaskMs(seen.page);
  report(
    "Longest browser task, 100,000 accounts",
    longest ? figure(longest, " ms") : "none over 50 ms",
  );
}

export async function adding({ arena, trials }) {
  await arena.setAccounts(1000);
  await arena.restart();
  const socket = await arena.server.starter();
  const [api, bare] = [[], []];
  for (let trial = 0; trial < 5 * trials; trial++) {
    const [first, second] = [1, 2].map((n) => `user9${trial}${n}`);
    api.push(
      await timed(() =>
        socket.users("useradd", { name: first, password: "a long enough one" })
      ),
    );
    await pause(200);
    bare.push(
      1000 *
        await arena.sh(
          `TIMEFORMAT=%R; { time { useradd -m ${second}; chpasswd <<<'${second}:a long enough one'; }; } 2>&1`,
        ),
    );
    await pause(200);
  }
  report(
    "Adding a user, 1,000 accounts",
    `API ${figure(median(api), " ms")}`,
    `bare ${figure(median(bare), " ms")}`,
    figure(median(api) / median(bare), "x"),
  );
  await arena.sh("rm -r /home/user9*");
}

export async function viewers({ arena, trials }) {
  await arena.setAccounts(1000);
  await arena.restart();
  const sockets = [];
  const taken = [];
  for (const count of [1, 200]) {
    while (sockets.length < count) {
      sockets.push(await arena.server.starter());
      await sockets.at(-1).watch("table", TABLE);
    }
    const times = [];
    for (let trial = 0; trial < 3 * trials; trial++) {
      await pause(500);
      const name = `aardvark${count}-${trial}`;
      const seen = sockets.map((socket) =>
        new Promise((resolve) =>
          socket.events.push = ({ text }) =>
            text.includes(name) && resolve(Date.now())
        )
      );
      const changed = 1000 *
        await arena.sh(`useradd -M ${name}; stat -c %.3Z /etc/passwd`);
      times.push(Math.max(...await Promise.all(seen)) - changed);
      await arena.sh(`userdel ${name}`);
    }
    taken.push(median(times));
  }
  const [one, all] = taken;
  const monitors =
    (await arena.processes()).filter(({ args }) =>
      args.includes("tickbird.accounts")
    ).length;
  report(
    "A change reaches 1 and 200 viewers",
    figure(one, " ms"),
    figure(all, " ms"),
    figure(all / one, "x"),
    `${monitors} sandbox`,
  );
}
