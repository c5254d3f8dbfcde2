// Tickbird and Cockpit, in turn.
import { compare, figure, median, pause, sum } from "./figures.ts";
import { visit } from "./visit.ts";

const PROGRAMS = { tickbird: /deno|fd\/3/, cockpit: /cockpit/ };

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
        await pause(1500);
        const megabytes = sum(
          await arena.processes(PROGRAMS[name]),
          "megabytes",
        );
        taken[name].push({
          ...seen,
          megabytes,
          changeMs: await seen.outsideChangeMs(),
        });
      }
    }
    const medians = (key) =>
      Object.fromEntries(
        Object.entries(taken).map((
          [name, rows],
        ) => [name, median(rows.map((row) => row[key]))]),
      );
    const accounts = figure(size, " accounts");
    compare(`Sign-in to rows, ${accounts}`, " ms", medians("signInMs"));
    compare(
      `Outside change to screen, ${accounts}`,
      " ms",
      medians("changeMs"),
    );
    compare(
      `Bytes to the first table, ${accounts}`,
      " kB",
      medians("kilobytes"),
    );
    compare(`Server memory, ${accounts}`, " MB", medians("megabytes"));
  }
  await arena.endCockpitSessions();
}
