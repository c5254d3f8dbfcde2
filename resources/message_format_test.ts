import { assert, fc, test } from "@tickbird/testing";
import { formatMessage, ResourceError } from "./mod.ts";

type Case = [
  pattern: string,
  args: unknown[],
  expected: string,
  locale?: string,
];

const MOMENT = new Date(2001, 1, 3, 16, 5, 6, 7);
const FILES =
  "{0,choice,0#no files|1#one file|1<{0,number,integer} files in {1}}";

// The expectations are what Java 17 gives.
const CASES: Record<string, Case[]> = {
  "arguments go by number, and missing ones stay": [
    ["{1} {0} (on {2}) {0}", ["a", "b"], "b a (on {2}) a"],
    ["{0} {1} {2,number} }", [true, null], "true null {2} }"],
  ],
  "apostrophes quote": [
    ["it''s '{0}' {0}", ["a"], "it's {0} a"],
    ["it's {0}", ["a"], "its {0}"],
    ["'a''b' ''{0}''", ["c"], "a'b 'c'"],
  ],
  "numbers follow the locale": [
    ["{0} {1}", [1234.5678, -0], "1,234.568 -0"],
    ["{0,number}", [1234.5], "1.234,5", "es"],
    ["{0,number,#,##0.00}", [-1234.5], "-1.234,50", "de-DE"],
    ["{0, Number , PERCENT }", [0.256], "26%"],
    ["{0,number,currency}", [1234.5], "$1,234.50", "en-US"],
    ["{0,number,currency}", [1234.5], "1.234,50\u00a0€", "de-DE"],
    ["{0,number,currency}", [2], "¤2.00"],
  ],
  "ties round to even, judged on the binary value": [
    ["{0,number,integer} {1,number,integer}", [2.5, 3.5], "2 4"],
    [
      "{0,number,0.0} {1,number,0.0} {2,number,0.0}",
      [0.15, 0.25, 0.45],
      "0.1 0.2 0.5",
    ],
    ["{0,number,0.00E0}", [42.15], "4.21E1"],
    ["{0,number,percent}", [0.575], "57%"],
  ],
  "64-bit integers lose nothing": [
    ["{0}", [9223372036854775807n], "9,223,372,036,854,775,807"],
    [
      "{0,number,#} {0,number,0%}",
      [-9007199254740993n],
      "-9007199254740993 -900719925474099300%",
    ],
  ],
  "decimal patterns set digits, groups and affixes": [
    [
      "{0,number,#.##} {0,number,#.00} {0,number,.##} {0,number,000}",
      [0.5],
      "0.5 .50 .5 000",
    ],
    ["{0,number,#,####} {0,number,'#'0 KB}", [1234567], "123,4567 #1234567 KB"],
    [
      "{0,number,0.0%} {0,number,0‰} {0,number,0.0'%'}",
      [0.5],
      "50.0% 500‰ 0.5%",
    ],
    [
      "{0,number,$0.00} {0,number,0;(0)} {0,number,¤¤ 0}",
      [-3],
      "-$3.00 (3) -USD 3",
      "en-US",
    ],
    ["{0,number,0.00E0} {1,number,0.#E00}", [12345, 0.0012], "1.23E4 1.2E-03"],
    ["{0,number,0.0} {1,number,0.0}", [-Infinity, NaN], "-∞ NaN"],
  ],
  "a choice picks by limit and may hold formats": [
    [FILES, [-1], "no files"],
    [FILES, [NaN], "no files"],
    [FILES, [1n], "one file"],
    [FILES, [1200, "it's {0}"], "1,200 files in it's {0}"],
    ["{0,choice,-∞<low|0≤a'|'b|∞#top}", [5], "a|b"],
    ["{0,choice,0#'{1,choice,0#x|1#y}'}", [0, 1], "y"],
  ],
  "a choice that holds a format is unquoted twice": [
    ["{0,choice,0#it''s}", [0], "it's"],
    ["{0,choice,0#it''''s {0}}", [0], "it's 0"],
  ],
  "dates and times have styles and patterns": [
    ["{0}", [MOMENT], "2/3/01, 4:05 PM"],
    ["{0,date} {0,time}", [MOMENT.getTime()], "Feb 3, 2001 4:05:06 PM"],
    [
      "{0,date,full} {0,time,short}",
      [MOMENT],
      "Saturday, February 3, 2001 4:05 PM",
    ],
    ["{0,date,long}", [MOMENT], "3 de febrero de 2001", "es"],
    ["{0,date,yyyy-MM-dd'T'HH:mm:ss.SSS}", [MOMENT], "2001-02-03T16:05:06.007"],
    [
      "{0,time,EEE, MMMM d ''yy h 'o''clock' a}",
      [MOMENT],
      "Sat, February 3 '01 4 o'clock PM",
    ],
  ],
};

for (const [name, cases] of Object.entries(CASES)) {
  test(name, () => {
    for (const [pattern, args, expected, locale] of cases) {
      // Versions of Intl differ in the space before "PM".
      assert.equal(
        formatMessage(pattern, args, locale).replaceAll("\u202f", " "),
        expected,
      );
    }
  });
}

test("unlike in Java, a choice's text may hold # and < unquoted", () => {
  assert.equal(
    formatMessage("{0,choice,0#none|0<<b>{0,number,#}</b>}", [1000]),
    "<b>1000</b>",
  );
});

test("a malformed or unknown locale formats as English", () => {
  for (const locale of ["", "not a tag", "zz"]) {
    assert.equal(formatMessage("{0}", [1234.5], locale), "1,234.5");
  }
});

test("a malformed pattern throws, even without its argument", () => {
  const patterns = [
    ...[
      "{",
      "{0",
      "{{",
      "{}",
      "{name}",
      "{ 0}",
      "{-1}",
      "{0,colour}",
      "{0,number,'}",
    ],
    ...[
      "{0,number,0.0.0}",
      "{0,number,0#}",
      "{0,number,#,}",
      "{0,number,intger}",
      "{0,number,##0E0}",
    ],
    ...[
      "{0,choice}",
      "{0,choice,a#b}",
      "{0,choice,1#a|0#b}",
      "{0,choice,0#a|b}",
      "{0,date,qq}",
    ],
  ];
  for (const pattern of patterns) {
    assert.throws(() => formatMessage(pattern, []), ResourceError, pattern);
  }
});

test("an argument of the wrong type throws", () => {
  assert.throws(() => formatMessage("{0,number}", ["7"]), {
    message: 'format "{0,number}" needs a number, not "7"',
  });
  assert.throws(() => formatMessage("{0,choice,0#a}", [true]), ResourceError);
  for (const value of ["today", 1e300, new Date(NaN)]) {
    assert.throws(() => formatMessage("{0,date}", [value]), ResourceError);
  }
});

test("choices cannot nest without bound", () => {
  const pattern = "{0,choice,0#".repeat(100) + "}".repeat(100);
  assert.throws(() => formatMessage(pattern, [0]), /nested too deeply/);
});

const syntax = fc.string({
  unit: fc.constantFrom(
    ..."{}',01#|<.;E% a",
    "{0}",
    "{0,choice,0#",
    "{0,number,",
    "{0,date,",
  ),
});

test("an argument is never read as a pattern", async () => {
  await fc.assert(fc.property(syntax, (text) => {
    assert.equal(
      formatMessage("{0}|{1,choice,0#[{0}]}", [text, 0]),
      `${text}|[${text}]`,
    );
  }));
});

test("any text can be quoted", async () => {
  await fc.assert(fc.property(syntax, (text) => {
    assert.equal(
      formatMessage(`'x${text.replaceAll("'", "''")}'`, [1]),
      `x${text}`,
    );
  }));
});

test("an integer of any size keeps its digits", async () => {
  await fc.assert(fc.property(fc.bigInt(), (value) => {
    assert.equal(formatMessage("{0,number,#}", [value]), String(value));
    assert.equal(
      formatMessage("{0,number,#,##0}", [value]),
      formatMessage("{0}", [value]),
    );
  }));
});

test("any pattern formats or throws a ResourceError", async () => {
  await fc.assert(
    fc.property(syntax, fc.double(), (pattern, value) => {
      try {
        formatMessage(`${pattern}}`, [value]);
      } catch (error) {
        assert.ok(error instanceof ResourceError);
      }
    }),
    { numRuns: 1000 },
  );
});
