import { assert, fc, test } from "@tickbird/testing";
import { dumpResources, parseProperties, ResourceError } from "./mod.ts";

function values(text: string): Record<string, string> {
  return Object.fromEntries(
    [...parseProperties(text, "f")].map(([key, { value }]) => [key, value]),
  );
}

// The expectations are what Java 17 gives.
const CASES: Record<string, [string, Record<string, string>][]> = {
  "a key ends at the first separator": [
    ["a=1\nb:2\nc 3\nd\t=\f4", { a: "1", b: "2", c: "3", d: "4" }],
    ["a = = 1\nb:=2\nc d=3", { a: "= 1", b: "=2", c: "d=3" }],
    ["alone\n=nameless", { alone: "", "": "nameless" }],
    ["a\\=b\\:c\\ d=1\ne\\\\=2", { "a=b:c d": "1", "e\\": "2" }],
  ],
  "only leading ASCII blanks are dropped": [
    ["  a =  1  ", { a: "1  " }],
    ["a=\\ 1", { a: " 1" }],
    ["\u00a0a=\u00a01\u2028b=2", { "\u00a0a": "\u00a01\u2028b=2" }],
  ],
  "a comment is a whole line and never continues": [
    ["# a=1\n  ! b=2\nc=3 # kept", { c: "3 # kept" }],
    ["# note \\\na=1", { a: "1" }],
    ["a=1\\\n  # kept", { a: "1# kept" }],
    ["\\\n# dropped\na=1", { a: "1" }],
  ],
  "an odd number of backslashes continues a line": [
    ["a=1 \\\n   2\\\r\n\t3\\\r4", { a: "1 234" }],
    ["a=1\\\\\nb=2\\\\\\\n3", { a: "1\\", b: "2\\3" }],
    ["a=1\\ \nb=2", { a: "1 ", b: "2" }],
    ["a=1\\\n\nb=2", { a: "1", b: "2" }],
    ["ke\\\n  y=\\u00\\\n  e9", { key: "é" }],
  ],
  "a backslash may end the file": [
    ["a=1\\", { a: "1" }],
    ["a=1\\\r\n", { a: "1" }],
    ["\\", { "": "" }],
    ["\\\n", { "": "" }],
    ["\\\r\n", {}],
  ],
  "escapes are decoded once": [
    ["a=\\t\\n\\r\\f\\b\\q\\\\n", { a: "\t\n\r\fbq\\n" }],
    ["\\u0041=\\ud83d\\uDE00\\u005cn\\\\u", { A: "😀\\n\\u" }],
  ],
  "the last definition wins": [["a=1\na=2", { a: "2" }]],
};

for (const [name, cases] of Object.entries(CASES)) {
  test(name, () => {
    for (const [text, expected] of cases) {
      assert.deepEqual(values(text), expected, JSON.stringify(text));
    }
  });
}

test("in a bundle, pasted blanks and a second file's mark are no part of a key", () => {
  const loaded = (text: string) =>
    dumpResources(new TextEncoder().encode(text), "f");
  assert.deepEqual(
    loaded(
      "a\u00a0=\u00a01\n\ufeffb = 2\n\u00a0 c\u200b : 3\n\ufeff# note\nd =\u00a04",
    ),
    { a: "1", b: "2", c: "3", d: "4" },
  );
  // Elsewhere a no-break space may be meant.
  assert.deepEqual(
    loaded("a=\u00a0%\nb = \u00a0%\nc = Nom\\\n  \u00a0: x\u00a0: y"),
    { a: "\u00a0%", b: "\u00a0%", c: "Nom\u00a0: x\u00a0: y" },
  );
});

test("an entry's line is where its key starts, with any line ends", () => {
  const entries = parseProperties("# c\r\n\ra=1\\\n 2\r\n\nb=3", "f");
  assert.deepEqual([...entries.values()].map(({ line }) => line), [3, 6]);
});

test("a bad \\u escape names the file, the line and the key", () => {
  assert.throws(
    () => parseProperties("a=1\nhome=C:\\users", "task/FooP.properties"),
    {
      name: "ResourceError",
      message:
        'task/FooP.properties:2: key "home": bad escape \\users: \\u needs four hexadecimal digits',
      file: "task/FooP.properties",
      line: 2,
      key: "home",
    },
  );
  assert.throws(() => parseProperties("a\\u12=1", "f"), {
    line: 1,
    key: "a\\u12",
  });
  assert.throws(() => parseProperties("a=\\u", "f"), { line: 1, key: "a" });
});

test("the names of Object's members are ordinary keys", () => {
  const entries = parseProperties("__proto__=1\nconstructor=2", "f");
  assert.deepEqual([...entries.keys()], ["__proto__", "constructor"]);
});

const syntax = fc.string({
  unit: fc.constantFrom(..."ab0u \t\f\r\n=:#!\\é😀"),
});

test("escaped entries survive any separator, line end and continuation", async () => {
  const layout = fc.record({
    separator: fc.constantFrom("=", ":", " ", " = ", "\t:"),
    end: fc.constantFrom("\n", "\r", "\r\n"),
    fold: fc.boolean(),
  });
  const entries = fc.array(fc.tuple(syntax.filter(Boolean), syntax));
  await fc.assert(
    fc.property(entries, layout, (pairs, { separator, end, fold }) => {
      const escape = (text: string): string =>
        [...text]
          .map((char) =>
            char === "\n"
              ? "\\n"
              : char === "\r"
              ? "\\r"
              : char.replace(/[\s=:#!\\]/, "\\$&")
          )
          .join(fold ? `\\${end}  ` : "");
      const lines = pairs.map(([key, value]) =>
        escape(key) + separator + escape(value)
      );
      assert.deepEqual(values(lines.join(end)), Object.fromEntries(pairs));
    }),
  );
});

test("without such blanks, a bundle's reading is Java's", async () => {
  const outcome = (text: string, pasted: boolean) =>
    Promise.try(() => parseProperties(text, "f", { pasted })).catch(String);
  await fc.assert(
    fc.asyncProperty(syntax, async (text) => {
      assert.deepEqual(await outcome(text, true), await outcome(text, false));
    }),
    { numRuns: 1000 },
  );
});

test("any text parses, or fails with a place", async () => {
  await fc.assert(
    fc.property(syntax, (text) => {
      try {
        parseProperties(text, "f");
      } catch (error) {
        assert.ok(
          error instanceof ResourceError && error.line &&
            error.key !== undefined,
        );
      }
    }),
    { numRuns: 1000 },
  );
});
