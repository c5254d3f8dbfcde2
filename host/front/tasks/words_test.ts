import { assert, fc, test } from "@tickbird/testing";
import { run } from "../../../tests/support/scratch.ts";
import { shellLine } from "../views/shell_line.ts";
import { splitWords } from "./split_words.ts";

test("a command is split at blanks, and nothing in it is expanded", () => {
  assert.deepEqual(splitWords(`  echo "a  b"'c'\\ d $HOME;* '' "\\"" `), [
    "echo",
    "a  bc d",
    "$HOME;*",
    "",
    '"',
  ]);
  for (const line of ["echo 'a", 'echo "a', "echo \\"]) {
    assert.throws(() => splitWords(line), /unclosed/);
  }
});

test("splitting undoes quoting", async () => {
  await fc.assert(
    fc.property(
      fc.array(fc.string()),
      (argv) => assert.deepEqual(splitWords(shellLine({ argv })), argv),
    ),
  );
});

test("a copied line gives a real shell the same arguments and input", async () => {
  const words = ["$(id)", "it's", "", "a b", "*", "%s", "\\n", "李"];
  assert.equal(
    (await run(["sh", "-c", shellLine({ argv: ["printf", "[%s]", ...words] })]))
      .stdout,
    words.map((w) => `[${w}]`).join(""),
  );
  for (const stdin of ["\n%d it's\n", "no end"]) {
    assert.equal(
      (await run(["sh", "-c", shellLine({ argv: ["cat"], stdin })])).stdout,
      stdin,
    );
  }
});
