// `deno task test [FILE...] [--filter NAME]`: runs the tests, names what was skipped, and counts.
import { stripVTControlCharacters } from "node:util";
import { build } from "../host/cli/launch/build.ts";

// No test may follow this machine's configuration file to its real state.
Deno.env.set("TICKBIRD_CONFIG", "");

// Built once here, so that the servers that tests start do not each do it.
await build();

const tests = new Deno.Command(Deno.execPath(), {
  args: [
    "test",
    "--allow-all",
    "--no-check",
    "--parallel",
    "--quiet",
    ...Deno.args,
  ],
  stdout: "piped",
}).spawn();

let output = "";
for await (const text of tests.stdout.pipeThrough(new TextDecoderStream())) {
  output += text;
  await Deno.stdout.write(new TextEncoder().encode(text));
}
output = stripVTControlCharacters(output);
const { success } = await tests.status;

const summary = output.match(/^(ok|FAILED) \|.*$/gm)?.at(-1) ?? "";
const count = (word: string): number =>
  Number(new RegExp(`(\\d+) ${word}`).exec(summary)?.[1] ?? 0);
const reasons = [...output.matchAll(/\(skipped: (.*)\) \.\.\. ignored/g)].map((
  [, reason],
) => reason);
for (const [reason, { length }] of Map.groupBy(reasons, (reason) => reason)) {
  console.log(`Skipped ${length} that ${reason}; each is named above.`);
}
const skipped = count("ignored") > 0 ? `, ${count("ignored")} skipped` : "";
console.log(
  `${count("passed")} passed, ${
    Math.max(count("failed"), success ? 0 : 1)
  } failed${skipped}`,
);
Deno.exit(success ? 0 : 1);
