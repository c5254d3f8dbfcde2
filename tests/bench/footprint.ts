// What Tickbird holds: for each plugin, when idle, and over time.
import { join } from "node:path";
import { writePlugin } from "../support/scratch.ts";
import { wordPlugin } from "../support/third_party.ts";
import { figure, median, pause, report, REST_MS, sum } from "./figures.ts";

const TABLE = { category: "UserAccountCategory" };
/** Longer than a sandbox outlives its last use, and than V8 goes on shrinking its heap after that. */
const SETTLE_MS = 150_000;

export async function plugins({ arena }) {
  await arena.setAccounts(1000);
  const names = Array.from({ length: 200 }, (_, n) => `bench.plugin${n}`);
  await arena.restart(
    names.flatMap((
      name,
    ) => [
      "--dev",
      writePlugin(join(arena.folder, "plugins"), wordPlugin(name)),
    ]),
  );
  const socket = await arena.server.starter();
  await (await socket.watch("table", TABLE))();
  await socket.view("navigation");
  await socket.tasks("list");
  await pause(REST_MS);
  const before = await arena.processes();
  report(
    "Processes of 200 unused plugins",
    before.filter(({ args }) =>
      args.includes("sandbox.js") && args.includes("bench.plugin")
    ).length,
  );
  for (const name of names.slice(0, 5)) {
    await (await socket.watch("table", {
      category: `${name}.category.WordCategory`,
    }))();
  }
  await pause(REST_MS);
  report(
    "Each further running plugin",
    figure(
      (sum(await arena.processes(), "megabytes") - sum(before, "megabytes")) /
        5,
      " MB",
    ),
  );
}

export async function idle({ arena }) {
  await arena.restart();
  {
    await using socket = await arena.server.starter();
    await socket.view("table", TABLE);
  }
  await pause(SETTLE_MS);
  const before = await arena.processes();
  await pause(60_000);
  report(
    "Idle for 60 s",
    `${
      sum(await arena.processes(), "wakeups") - sum(before, "wakeups")
    } wake-ups`,
    `${before.length} processes`,
    figure(sum(before, "megabytes"), " MB"),
  );
}

export async function soak({ arena, minutes }) {
  await arena.setAccounts(1000);
  await arena.restart();
  const samples = [];
  let rounds = 0;
  for (const end = Date.now() + minutes * 60_000; Date.now() < end; rounds++) {
    {
      await using socket = await arena.server.starter();
      await (await socket.watch("table", { ...TABLE, filter: `${rounds}` }))();
      await (await socket.watch("item", { ...TABLE, selector: "ada" }))();
      await socket.undo(await socket.run("DefineGroupTask", { name: "soak" }));
      socket.send("rpc/auth_clear", {});
    }
    await pause(250);
    if (rounds % 5 > 0) continue;
    const all = await arena.processes();
    samples.push({
      processes: all.length,
      ...Object.fromEntries(
        ["megabytes", "descriptors", "watches"].map((
          key,
        ) => [key, sum(all, key)]),
      ),
    });
  }
  const fifths = [0, 1, 2, 3, 4].map((n) =>
    samples.slice(n * samples.length / 5, (n + 1) * samples.length / 5)
  );
  report("Soak", `${minutes} minutes`, `${rounds} rounds`);
  for (const key of Object.keys(samples[0])) {
    report(
      `  ${key}, in each fifth`,
      ...fifths.map((fifth) =>
        figure(median(fifth.map((sample) => sample[key])))
      ),
    );
  }
}
