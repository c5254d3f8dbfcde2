// Tickbird and Cockpit, in turn.
import { TICKBIRD } from "./arena.ts";
import { compare, figure, medians, pause, REST_MS, sum } from "./figures.ts";
import { visit } from "./visit.ts";

const PROGRAMS = { tickbird: TICKBIRD, cockpit: /cockpit/ };

export async function versus(bench) {
  const { arena, trials, sizes } = bench;
  for (const size of sizes) {
    await arena.setAccounts(size);
    const taken = { tickbird: [], cockpit: [] };
    for (let trial = 0; trial < trials; trial++) {
      for (const name of ["tickbird", "cockpit"]) {
        await (name === "tickbird"
          ? arena.restart()
          : arena.endCockpitSessions());
        await using seen = await visit(bench, name);
        const memory = async () =>
          sum(await arena.processes(PROGRAMS[name]), "megabytes");
        const firstMegabytes = await memory();
        await pause(REST_MS);
        const megabytes = await memory();
        taken[name].push({
          ...seen,
          firstMegabytes,
          megabytes,
          changeMs: await seen.outsideChangeMs(),
        });
      }
    }
    const accounts = figure(size, " accounts");
    compare(`Sign-in to rows, ${accounts}`, " ms", medians(taken, "signInMs"));
    compare(
      `Outside change to screen, ${accounts}`,
      " ms",
      medians(taken, "changeMs"),
    );
    compare(
      `Bytes to the first table, ${accounts}`,
      " kB",
      medians(taken, "kilobytes"),
    );
    compare(
      `Server memory at first, ${accounts}`,
      " MB",
      medians(taken, "firstMegabytes"),
    );
    compare(
      `Server memory at rest, ${accounts}`,
      " MB",
      medians(taken, "megabytes"),
    );
  }
  await arena.endCockpitSessions();
}
