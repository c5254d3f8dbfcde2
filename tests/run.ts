// `deno task test [--quick] [--filter NAME] [--jobs N] [PATH...]`: runs the tests, names what was
// skipped, sums up each failure at the end, where a log that is cut short still has it, and counts.
import { availableParallelism } from "node:os";
import { parseArgs } from "node:util";
import { build } from "../host/cli/launch/build.ts";
import { inProduct } from "../host/cli/places/paths.ts";
import { type Job, jobsFor } from "./suites.ts";
import { failureDigest } from "./support/failure_digest.ts";

const { values: { quick, filter, jobs: atOnce }, positionals } = parseArgs({
  args: Deno.args,
  allowPositionals: true,
  options: {
    quick: { type: "boolean", default: false },
    filter: { type: "string" },
    // There are more jobs than cores, because a test spends much of its time waiting.
    jobs: {
      type: "string",
      default: `${Math.ceil(1.5 * availableParallelism())}`,
    },
  },
});

const counts = { passed: 0, failed: 0, ignored: 0 };
const skipReasons: string[] = [];
const failures: string[] = [];

async function runFile({ file, release }: Job): Promise<void> {
  const started = performance.now();
  const { success, stdout, stderr } = await new Deno.Command(Deno.execPath(), {
    args: [
      "test",
      "--allow-all",
      "--no-check",
      "--quiet",
      ...filter ? [`--filter=${filter}`] : [],
      file,
    ],
    cwd: inProduct(),
    env: {
      NO_COLOR: "1",
      // No test may follow this machine's configuration file to its real state.
      TICKBIRD_CONFIG: "",
      // The command line acts for whoever ran sudo, and no test machine has that account.
      SUDO_USER: "",
      ...quick && { TICKBIRD_QUICK: "1" },
      ...release && { TICKBIRD_DEBIAN: release },
    },
  }).output();
  const output = [stdout, stderr].map((bytes) =>
    new TextDecoder().decode(bytes)
  ).join("");
  const summary = output.match(/^(ok|FAILED) \|.*$/gm)?.at(-1) ?? "";
  const count = (word: string): number =>
    Number(new RegExp(`(\\d+) ${word}`).exec(summary)?.[1] ?? 0);
  counts.passed += count("passed");
  counts.ignored += count("ignored");
  counts.failed += Math.max(count("failed"), success ? 0 : 1);

  const name = release ? `${file} on ${release}` : file;
  const seconds = Math.round((performance.now() - started) / 1000);
  const skips = [
    ...output.matchAll(/^.*\(skipped: (.*)\)(?= \.\.\. ignored)/gm),
  ];
  skipReasons.push(...skips.map(([, reason = ""]) => reason));
  if (!success) {
    const root = inProduct();
    failures.push(
      [name, ...failureDigest(output, { file, root })].join("\n  "),
    );
  }
  console.log(
    "%s",
    [
      success
        ? `ok      ${name} (${count("passed")} in ${seconds} s)`
        : `FAILED  ${name}\n${output}`,
      ...success ? skips.map(([line]) => `        ${line}`) : [],
    ].join("\n"),
  );
}

const waiting = jobsFor(positionals, { quick });
if (waiting.length === 0 || !/^[1-9]\d*$/.test(atOnce)) {
  console.error(
    waiting.length
      ? "--jobs takes a whole number"
      : `There is no test in ${positionals.join(", ")}`,
  );
  Deno.exit(2);
}
// The bundles are built once here, so that the servers that tests start do not each do it.
await build();
await Promise.all(Array.from({ length: +atOnce }, async () => {
  for (let job; (job = waiting.shift());) await runFile(job);
}));

for (
  const [reason, { length }] of Map.groupBy(skipReasons, (reason) => reason)
) {
  console.log(`Skipped ${length} that ${reason}; each is named above.`);
}
for (const failure of failures) console.log("Failed: %s", failure);
const skipped = counts.ignored > 0 ? `, ${counts.ignored} skipped` : "";
console.log(`${counts.passed} passed, ${counts.failed} failed${skipped}`);
Deno.exit(counts.failed > 0 ? 1 : 0);
