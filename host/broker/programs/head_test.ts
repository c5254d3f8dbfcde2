import { assert, test } from "@tickbird/testing";
import { captureHead } from "./head.ts";

test("a program is stopped after the lines that were asked for", async () => {
  const head = (lines, ...argv) => captureHead({ argv }, { lines });
  assert.deepEqual(await head(3, "yes"), {
    exitCode: 0,
    stdout: "y\ny\ny\n",
    stderr: "",
  });
  const many = await head(50_000, "seq", "1000000000");
  assert.ok(many.stdout.endsWith("\n49999\n50000\n"));
  assert.equal((await head(5, "printf", "a\\nb")).stdout, "a\nb");
  assert.equal((await head(5, "false")).exitCode, 1);
  await assert.rejects(head(1, "cat", "/dev/zero"), { code: "tooLarge" });
});
