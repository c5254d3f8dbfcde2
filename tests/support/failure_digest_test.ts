import { assert, test } from "@tickbird/testing";
import { inProduct } from "../../host/cli/places/paths.ts";
import { failureDigest } from "./failure_digest.ts";
import { run, scratchFolder, writeFiles } from "./scratch.ts";

async function digestOf(source) {
  await using folder = scratchFolder();
  writeFiles(folder.path, {
    "a_test.ts": `import { test } from "@tickbird/testing";
      import { fail } from "./fail.ts";\n${source}`,
    "fail.ts": `export function fail(text) { throw new Error(text); }`,
  });
  const { stdout, stderr } = await run([
    Deno.execPath(),
    "test",
    "--allow-all",
    "--no-check",
    "--quiet",
    `--config=${inProduct("deno.json")}`,
    `${folder.path}/a_test.ts`,
  ], { env: { NO_COLOR: "1" } });
  const root = folder.path;
  return failureDigest(stdout + stderr, { file: "a_test.ts", root });
}

test("a digest gives each failed step's name, error and places", async () => {
  const digest = await digestOf(`test("walk", async ({ step }) => {
    await step("fine", () => {});
    for (const n of [1, 2, 3, 4]) await step("step " + n, () => fail("fell\\nover " + n));
  });`);
  assert.deepEqual(digest.map((line) => line.replace(/(:\d+):\d+$/, "$1")), [
    ...[1, 2, 3].flatMap((n) => [
      `walk ... step ${n}`,
      "  Error: fell",
      `  over ${n}`,
      "  at fail.ts:1",
      "  at a_test.ts:5",
    ]),
    "walk ... step 4",
  ]);
});

test("a digest shows both errors when cleaning up fails too", async () => {
  const digest = await digestOf(`test("both", () => {
    using _ = { [Symbol.dispose]: () => fail("second") };
    fail("first");
  });`);
  assert.match(digest.join("\n"), /^both\n.*Error: first.*Error: second/s);
});

test("a digest says why a file did not load", async () => {
  assert.match((await digestOf(`fail("early");`)).join("\n"), /Error: early/);
  assert.match((await digestOf(`import "./no.ts";`)).join("\n"), /no\.ts/);
});
