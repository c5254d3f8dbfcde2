import { assert, fc, test } from "@tickbird/testing";
import { Bundle, BundleLibrary, ResourceError, ResourceStack } from "./mod.ts";

function parse(name: string, lines: readonly string[]): Bundle {
  return Bundle.parse(
    name,
    new TextEncoder().encode(lines.join("\n")),
    `${name}.properties`,
  );
}

function stackOf(...lines: string[]): ResourceStack {
  const stack = new ResourceStack(new BundleLibrary());
  stack.pushBundle(parse("FooP", lines));
  return stack;
}

function macro(name: string): string {
  return "${" + name + "}";
}

/** Defines m0 as `seed`, and each of m1 to m`levels` as `copies` of the one before. */
function tower(
  seed: string,
  { levels, copies }: { levels: number; copies: number },
): string[] {
  const upper = Array.from(
    { length: levels },
    (_, n) => `m${n + 1}=${macro(`m${n}`).repeat(copies)}`,
  );
  return [`m0=${seed}`, ...upper];
}

test("a key's macro may be defined anywhere in its file, through other macros", () => {
  const stack = stackOf("${IV}.field0=name", "IV=${CAT}.ItemView", "CAT=a.Cat");
  assert.equal(stack.getString("a.Cat.ItemView.field0"), "name");
  assert.equal(stack.has("${IV}.field0"), false);
});

test("a key's macro is fixed at load, and a value's follows the stack", () => {
  const stack = stackOf("M=low", "${M}.key=${M}");
  assert.equal(stack.getString("low.key"), "low");
  stack.pushBundle(Bundle.of("HighP", { M: "high" }));
  assert.equal(stack.getString("low.key"), "high");
  assert.equal(stack.has("high.key"), false);
});

test("a key's macro cannot come from another bundle", () => {
  const stack = stackOf("M=low");
  assert.throws(() => stack.pushBundle(parse("BarP", ["", "${M}.x=1"])), {
    message: 'BarP.properties:2: key "${M}.x": macro ${M} is not defined',
  });
});

test("a value's macro may come from a lower bundle or from one pushed after a failure", () => {
  const stack = stackOf("low=1");
  stack.pushBundle(Bundle.of("MidP", { x: "${low}${high}" }));
  assert.throws(() => stack.getString("x"), ResourceError);
  const other = new ResourceStack(new BundleLibrary());
  other.pushBundle(Bundle.of("HighP", { high: 2 }));
  stack.pushStack(other);
  assert.equal(stack.getString("x"), "12");
});

test("of two spellings of a key the later wins", () => {
  assert.equal(stackOf("P=a", "a.x=1", "${P}.x=2").getString("a.x"), "2");
  assert.equal(
    stackOf("P=a", "a.x=1", "${P}.x=2", "a.x=3").getString("a.x"),
    "3",
  );
});

test("a macro's name may hold a macro", () => {
  const stack = stackOf(
    "P=a",
    "${P}.name=clock",
    "${${P}.name}.x=${${P}.name}!",
  );
  assert.equal(stack.getString("clock.x"), "clock!");
});

test("dollars and braces that form no macro are text, and results are not scanned again", () => {
  const stack = stackOf(
    "a=$5 {0} } ${open ${D}",
    "D=$",
    "b=${D}{HOME}",
    "R=$&$1",
    "c=${R}",
  );
  assert.equal(stack.getString("a"), "$5 {0} } ${open $");
  assert.equal(stack.getString("b"), "${HOME}");
  assert.equal(stack.getString("c"), "$&$1");
});

test("an unknown macro names the entry that uses it, whatever the default", () => {
  const stack = stackOf("outer=${x}", "x=${Y}");
  for (const key of ["x", "outer", "x"]) {
    assert.throws(() => stack.getString(key, "default"), {
      message: 'FooP.properties:2: key "x": macro ${Y} is not defined',
      file: "FooP.properties",
      line: 2,
      key: "x",
    });
  }
  assert.throws(
    () => stackOf("x=${constructor}").getString("x"),
    /is not defined/,
  );
});

test("a loop is spelled out, and spoils only the entries that reach it", () => {
  const stack = stackOf("fine=1", "x=${A}", "A=${B}", "B=${A}");
  assert.throws(() => stack.getString("x"), {
    message: 'FooP.properties:2: key "x": macro loop: ${A} -> ${B} -> ${A}',
  });
  assert.equal(stack.getInt("fine"), 1);
  assert.throws(() => stackOf("A=${A}", "${A}.x=1"), {
    line: 2,
    key: "${A}.x",
    message: /loop/,
  });
});

const RUNAWAYS: Record<string, string[]> = {
  "size": [...tower("x".repeat(1000), { levels: 9, copies: 10 }), "top=${m9}"],
  "work": [...tower("", { levels: 60, copies: 2 }), "top=${m60}"],
  "depth": [...tower("x", { levels: 5000, copies: 1 }), "top=${m5000}"],
};

for (const [bound, lines] of Object.entries(RUNAWAYS)) {
  test(`expansion is bounded in ${bound}`, () => {
    const fault = { file: "FooP.properties", message: /runaway/ };
    assert.throws(() => stackOf(...lines).getString("top"), {
      ...fault,
      line: lines.length,
      key: "top",
    });
    assert.throws(() => stackOf(...lines, "${top}=1"), {
      ...fault,
      line: lines.length + 1,
      key: "${top}",
    });
  });
}

test("the keys of a file share one allowance", () => {
  const keys = Array.from({ length: 200 }, (_, n) => `${n}${macro("big")}=1`);
  assert.throws(
    () => stackOf(`big=${"x".repeat(100_000)}`, ...keys),
    /runaway/,
  );
});

test("a long text is no runaway", () => {
  const text = "x".repeat(1_000_000);
  assert.equal(
    stackOf("M=!", `a=${text}${macro("M")}`).getString("a"),
    `${text}!`,
  );
});

test("expansion agrees with repeated replacement, and fails only where that never ends", async () => {
  const names = ["a", "b", "c", "d"];
  const piece = fc.oneof(
    fc.constantFrom("x", "}", "{", " "),
    fc.constantFrom(...names).map(macro),
  );
  const bodies = fc.array(fc.string({ unit: piece, maxLength: 3 }), {
    minLength: 4,
    maxLength: 4,
  });
  await fc.assert(
    fc.property(bodies, (texts) => {
      const record = Object.fromEntries(
        names.map((name, n) => [name, texts[n] ?? ""]),
      );
      const stack = stackOf();
      stack.pushBundle(Bundle.of("CodeP", record));
      let expected = macro("a");
      for (const _ of names) {
        expected = expected.replace(
          /\$\{(.)\}/g,
          (_, name: string) => record[name] ?? "",
        );
      }
      if (expected.includes("$")) {
        assert.throws(() => stack.getString("a"), /macro loop/);
      } else assert.equal(stack.getString("a"), expected);
    }),
    { numRuns: 500 },
  );
});
