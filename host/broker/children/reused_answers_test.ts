import { assert, test } from "@tickbird/testing";
import { scratchFolder, writeFiles } from "../../../tests/support/scratch.ts";
import { reusing } from "./reused_answers.ts";

/** `ask` gives the number of the run whose answer it got. */
function queryOn(prefix, whileUnchanged) {
  const reuse = { whileUnchanged, exitCodes: [0] };
  let runs = 0;
  return async ({ argv = ["a"], exitCode = 0 } = {}) => {
    const { stdout } = await reusing(
      { reuse, prefix, asked: { program: { argv }, params: {} } },
      () => Promise.resolve({ exitCode, stdout: `${++runs}`, stderr: "" }),
    );
    return Number(stdout);
  };
}

test("an answer stands until a file, an entry of a folder, or a link's target changes", async () => {
  using folder = scratchFolder();
  const root = writeFiles(folder.path, { "d/a": "1", "far": "1", "file": "1" });
  Deno.symlinkSync("../far", `${root}/d/link`);
  const ask = queryOn(root, ["/file", "/d/", "/later"]);
  const changes = [
    () => {},
    () => writeFiles(root, { file: "2" }),
    () => writeFiles(root, { "d/a": "2" }),
    () => writeFiles(root, { "d/b": "" }),
    () => writeFiles(root, { far: "2" }),
    () => writeFiles(root, { later: "" }),
    () => Deno.removeSync(`${root}/later`),
    () => {
      Deno.removeSync(`${root}/d/link`);
      Deno.symlinkSync(`${root}/far`, `${root}/d/link`);
    },
  ];
  let last = 0;
  for (const change of changes) {
    change();
    assert.ok(await ask() > last, `${change}`);
    last = await ask();
    writeFiles(root, { other: `${last}` });
    assert.equal(await ask(), last, `${change}`);
  }
});

test("a failure is not kept, and no answer passes to other arguments or another query", async () => {
  using folder = scratchFolder();
  const [ask, askOther] = [1, 2].map(() => queryOn(folder.path, ["/absent"]));
  assert.deepEqual([
    await ask({ exitCode: 100 }),
    ...await Promise.all([ask(), ask()]),
    await ask({ argv: ["b"] }),
    await ask(),
    await askOther(),
  ], [1, 2, 2, 3, 2, 1]);
});
