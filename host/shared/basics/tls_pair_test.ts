import { assert, fc, test } from "@tickbird/testing";
import { AUTHORITY, issue } from "../../../tests/support/certificates.ts";
import { scratchFolder } from "../../../tests/support/scratch.ts";
import { lifeStageOf } from "./certificate_life.ts";
import { DAY_MS } from "./day.ts";
import { readPair } from "./tls_pair.ts";

test("one file gives the same pair in any order, with any line ends and notes between", async () => {
  using scratch = scratchFolder();
  const file = `${scratch.path}/both.pem`;
  const { leaf, cert, key } = await issue();
  await fc.assert(fc.property(
    fc.shuffledSubarray([leaf, AUTHORITY, key], { minLength: 3 }),
    fc.constantFrom("\n", "\r\n", " \n  "),
    fc.constantFrom("", "\ufeff", "0 s:CN=a\n", "Bag Attributes\n    id: 1\n"),
    (blocks, lineEnd, note) => {
      const text = blocks.map((block) => note + block).join("");
      Deno.writeTextFileSync(file, text.replaceAll("\n", lineEnd));
      const pair = readPair({ cert: file, key: file });
      assert.deepEqual([pair.cert, pair.key], [cert, key]);
    },
  ));
});

test("a chain that is cut inside a certificate is refused", async () => {
  using scratch = scratchFolder();
  const file = `${scratch.path}/both.pem`;
  const { leaf, key } = await issue();
  await fc.assert(fc.property(
    fc.integer({ min: "-----BEGIN".length, max: AUTHORITY.length - 2 }),
    (length) => {
      Deno.writeTextFileSync(file, key + leaf + AUTHORITY.slice(0, length));
      assert.throws(() => readPair({ cert: file, key: file }), /is cut short/);
    },
  ));
});

test("the end is near 30 days before, but not before a renewal is due", () => {
  const stage = (days, left, issuer = "CN=authority") =>
    lifeStageOf({
      subject: "CN=own",
      issuer,
      validFrom: new Date(0).toISOString(),
      validTo: new Date(days * DAY_MS).toISOString(),
    }, (days - left) * DAY_MS);
  assert.deepEqual(
    [91, 29, 22, -1].map((left) => stage(90, left)),
    ["early", "valid", "nearEnd", "expired"],
  );
  assert.deepEqual([stage(6, 3), stage(6, 1)], ["valid", "nearEnd"]);
  assert.deepEqual([stage(365, 31), stage(365, 29)], ["valid", "nearEnd"]);
  assert.equal(stage(10, 9, "CN=own"), "nearEnd");
});
