import { assert, test } from "@tickbird/testing";
import { numberFormat } from "./number_format.ts";

test("a size takes the unit that keeps it short", () => {
  const sizes = [0, 999, 1000, 1536, 1023.9 * 1024, 250.4 * 2 ** 30, 2n ** 63n];
  assert.deepEqual(
    sizes.map(numberFormat("bytes", "en")),
    ["0 B", "999 B", "1 KiB", "1.5 KiB", "1 MiB", "250 GiB", "8 EiB"],
  );
  assert.equal(numberFormat("bytes", "es")(1536), "1,5 KiB");
});
