import { assert, fc, test } from "@tickbird/testing";
import { mentionsOf as mentions } from "./identity_files.ts";

const mentionsOf = (name, files) =>
  mentions(name, files, ["sudo", "wheel", "admin"]);

const OTHERS = ["bob:x:2:2:::", "bob:!:1::::::", "staff:x:50:bob", ""];
const BEARING = [
  "ada:x:1:1:::",
  "ada:x:0:1:::",
  "ada:!$y$a:1::::::",
  "staff:x:50:bob,ada",
  "sudo:x:27:",
  "sudo:x:1:",
  "+::::::",
  "-@banned",
];
const files = fc.array(
  fc.array(fc.constantFrom(...OTHERS, ...BEARING), { maxLength: 4 }),
  { minLength: 3, maxLength: 3 },
);
const digest = (all) =>
  mentionsOf(
    "ada",
    all.map((lines) => lines.map((line) => `${line}\n`).join("")),
  );

test("other people's lines do not count, and any line that bears on a user does", async () => {
  await fc.assert(
    fc.property(
      files,
      fc.nat(2),
      fc.constantFrom(...BEARING),
      (all, which, line) => {
        const own = all.map((lines) =>
          lines.filter((text) => BEARING.includes(text))
        );
        assert.equal(digest(all), digest(own));
        assert.notEqual(
          digest(all),
          digest(all.with(which, [line, ...all[which]])),
        );
      },
    ),
  );
});
