// `deno task bench [PART...] [--trials N] [--sizes N,N] [--minutes N]`: see docs/performance.md.
import { parseArgs } from "node:util";
import { launchBrowser } from "../support/browser.ts";
import { needs } from "../support/needs.ts";
import { startArena } from "./arena.ts";
import { idle, plugins, soak } from "./footprint.ts";
import { adding, growth, viewers } from "./scale.ts";
import { tricks } from "./tricks.ts";
import { versus } from "./versus.ts";
import { tour } from "./tour.ts";
import { past } from "./past.ts";

const PARTS = {
  tour,
  past,
  versus,
  growth,
  adding,
  viewers,
  plugins,
  idle,
  soak,
  tricks,
};

const { values, positionals } = parseArgs({
  args: Deno.args,
  allowPositionals: true,
  options: {
    trials: { type: "string", default: "3" },
    sizes: { type: "string", default: "50,1000,10000" },
    minutes: { type: "string", default: "10" },
  },
});
const unknown = positionals.find((name) => !Object.hasOwn(PARTS, name));
const { skip } = needs("root", "browser", "debootstrap", "systemd-nspawn");
if (unknown || skip) {
  console.error(
    unknown
      ? `There is no part ${unknown}; there are ${
        Object.keys(PARTS).join(", ")
      }`
      : `Benchmarks ${skip}`,
  );
  Deno.exit(2);
}

{
  await using arena = await startArena();
  await using launched = await launchBrowser();
  const bench = {
    arena,
    browser: launched.browser,
    trials: +values.trials,
    minutes: +values.minutes,
    sizes: values.sizes.split(",").map(Number),
  };
  for (
    const name of positionals.length > 0 ? positionals : Object.keys(PARTS)
  ) await PARTS[name](bench);
}
Deno.exit(0);
