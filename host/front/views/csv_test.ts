import Papa from "papaparse";
import { assert, fc, test } from "@tickbird/testing";
import { toCsv } from "./csv.ts";

const readBack = (csv) =>
  Papa.parse(csv.slice(1, -2), { delimiter: ",", newline: "\r\n" }).data;

test("no exported cell is a formula, and numbers stay numbers", () => {
  const formulas = [
    "=1+1",
    "+1",
    "-1+1",
    "@SUM(A1)",
    " =1",
    "\t1",
    "\n=1",
    "=a\nb",
    "＝1",
    "-1\n=2",
  ];
  assert.deepEqual(readBack(toCsv([formulas])), [
    formulas.map((cell) => `'${cell}`),
  ]);
  assert.equal(
    toCsv([["-1.5", "a;=1", 'say "李"']]),
    '\uFEFF"-1.5","a;=1","say ""李"""\r\n',
  );
});

test("whatever else a cell holds comes back from the CSV", async () => {
  const cell = fc.string({
    unit: fc.constantFrom(",", '"', "\n", "\r\n", "é", " "),
  }).map((text) => `x${text}`);
  await fc.assert(
    fc.property(
      fc.array(fc.tuple(cell, cell), { minLength: 1 }),
      (rows) => assert.deepEqual(readBack(toCsv(rows)), rows),
    ),
  );
});
