import { assert, test } from "@tickbird/testing";
import { Bundle, BundleLibrary, type Keys, ResourceStack } from "./mod.ts";

function libraryOf(
  packages: Record<string, Record<string, string>>,
): BundleLibrary {
  const library = new BundleLibrary();
  for (const [name, texts] of Object.entries(packages)) {
    const files = Object.entries(texts).map(([path, text]) =>
      [path, new TextEncoder().encode(text)] as const
    );
    library.mount(name, new Map(files));
  }
  return library;
}

/** A stack of the one file `FooP.properties`, in a package that also has a Task. */
function stackOf(text: string, locale?: string): ResourceStack {
  const stack = new ResourceStack(
    libraryOf({
      pkg: {
        "FooP.properties": text,
        "PackageP.properties": "product=Clocks\ntitle=Untitled",
        "task/AddTaskP.properties": "title=Add to ${product}",
        "task/AddTaskP_es.properties": "title=Añadir a ${product}",
      },
    }),
    locale,
  );
  stack.pushBundle("pkg.FooP");
  return stack;
}

/** Pushes the bundles in order, so that the last is on top. */
function layers(
  bundles: Record<string, Record<string, unknown>>,
): ResourceStack {
  const stack = new ResourceStack(new BundleLibrary());
  for (const [name, record] of Object.entries(bundles)) {
    stack.pushBundle(Bundle.of(name, record));
  }
  return stack;
}

type Getter = Extract<keyof ResourceStack, `get${string}`>;

function read(
  stack: ResourceStack,
  getter: Getter,
  ...args: [Keys, unknown?]
): unknown {
  return Reflect.apply(stack[getter], stack, args);
}

const SAMPLES: Record<Getter, [text: string, expected: unknown]> = {
  getString: ["text ", "text "],
  getObject: ["text ", "text "],
  getStringArray: ["text ", ["text "]],
  getInt: ["-42 ", -42],
  getFloat: ["1.5 \t", 1.5],
  getBoolean: ["true ", true],
  getPixels: ["10 ", 13],
  getColor: ["#99CCCC ", "#99cccc"],
  getFont: ["SansSerif-bold-14 ", {
    family: "SansSerif",
    bold: true,
    italic: false,
    size: 14,
  }],
  getIcon: ["pkg.ftr.Clock ", { name: "pkg.ftr.Clock" }],
  getTaskLoaders: ["pkg.task.AddTask ", ["pkg.task.AddTask"]],
};

for (const getter of Object.keys(SAMPLES) as Getter[]) {
  test(`${getter} takes a key or keys, with or without a default`, () => {
    const [text, expected] = SAMPLES[getter];
    const index = getter === "getStringArray" || getter === "getTaskLoaders"
      ? "0"
      : "";
    const stack = stackOf(
      `M=${text}\nkey${index}=\${M}\nlater${index}=\${UNDEFINED}`,
    );
    const fallback = Symbol("default");

    for (const keys of ["key", ["absent", "key", "later"]]) {
      for (
        const value of [
          read(stack, getter, keys),
          read(stack, getter, keys, fallback),
        ]
      ) {
        const comparable = getter === "getTaskLoaders"
          ? (value as { name: string }[]).map(({ name }) => name)
          : value;
        assert.deepEqual(comparable, expected);
      }
    }
    for (const keys of ["absent", ["absent", "gone"]]) {
      assert.equal(read(stack, getter, keys, fallback), fallback);
      assert.equal(read(stack, getter, keys, undefined), undefined);
      assert.throws(() => read(stack, getter, keys), {
        name: "ResourceError",
        key: `absent${index}`,
      });
    }
  });
}

test("a default widens the type of the result", () => {
  const stack = layers({});
  const text: string = stack.getString("a", "b");
  const list: string[] = stack.getStringArray("a", []);
  // @ts-expect-error The result may be the default.
  const maybe: string = stack.getString("a", undefined);
  assert.deepEqual([text, list, maybe], ["b", [], undefined]);
});

test("a missing resource names the keys and the bundles searched", () => {
  const stack = layers({ LowP: {}, HighP: {} });
  assert.throws(() => stack.getString("a"), {
    message: 'key "a": not defined in HighP, LowP',
  });
  assert.throws(() => stack.getInt(["a", "b", "c"]), {
    message: 'key "a": not defined, nor is "b" or "c", in HighP, LowP',
  });
  assert.throws(() => layers({}).getString([]), {
    message: "not defined in an empty stack",
  });
  assert.throws(
    () => stack.pushBundle("pkg.NoneP"),
    /bundle pkg\.NoneP does not exist/,
  );
});

const WRONG: [Getter, string[]][] = [
  ["getInt", ["", "1.5", "1e3", "0x10", "12px", "9007199254740993"]],
  ["getPixels", ["wide", "1.5"]],
  ["getFloat", ["", "1,5", "NaN", "1e999"]],
  ["getColor", ["red", "#", "#12345g", "089", "#80000000", "#-1"]],
  ["getFont", ["", "-bold-12"]],
  ["getIcon", [""]],
];

for (const [getter, texts] of WRONG) {
  test(`${getter} names the file, line and key of a wrong value, despite a default`, () => {
    for (const text of texts) {
      assert.throws(
        () =>
          read(stackOf(`# note\nkey=${text}`), getter, ["absent", "key"], 0),
        {
          message: /^FooP\.properties:2: key "key": ".*" is not an? /,
          file: "FooP.properties",
          line: 2,
          key: "key",
        },
      );
    }
  });
}

test("numbers and booleans are read as Java spells them", () => {
  const stack = stackOf("a=+007\nb=-0\nc=.5f\nd=-1E2\ne=TRUE\nf=yes\ng=");
  assert.deepEqual(["a", "b"].map((key) => stack.getInt(key)), [7, 0]);
  assert.deepEqual(["a", "c", "d"].map((key) => stack.getFloat(key)), [
    7,
    0.5,
    -100,
  ]);
  assert.deepEqual(["e", "f", "g"].map((key) => stack.getBoolean(key, true)), [
    true,
    false,
    false,
  ]);
});

test("a numeric default for pixels is in points too", () => {
  assert.equal(layers({}).getPixels("a", 72), 96);
  assert.equal(layers({}).getPixels(["a", "b"], 5), 7);
});

test("a colour is a number in any base, as in Java", () => {
  const colors = {
    "0xFF": "#0000ff",
    "255": "#0000ff",
    "0377": "#0000ff",
    "#fff": "#000fff",
    "-1": "#ffffff",
    "#7f102030": "#102030",
  };
  for (const [text, color] of Object.entries(colors)) {
    assert.equal(stackOf(`a=${text}`).getColor("a"), color);
  }
});

test("a font's style and size are optional, as in Java", () => {
  const fonts: Record<string, [string, boolean, boolean, number]> = {
    "Serif": ["Serif", false, false, 12],
    "SansSerif-9": ["SansSerif", false, false, 9],
    "Serif-ITALIC": ["Serif", false, true, 12],
    "Times New Roman bolditalic 10": ["Times New Roman", true, true, 10],
    "Times New Roman-plain-0": ["Times New Roman", false, false, 12],
    "Serif-heavy-8": ["Serif-heavy", false, false, 8],
    "Serif--8": ["Serif", false, false, 8],
  };
  for (const [text, [family, bold, italic, size]] of Object.entries(fonts)) {
    assert.deepEqual(stackOf(`a=${text}`).getFont("a"), {
      family,
      bold,
      italic,
      size,
    });
  }
});

test("an icon's size is read beside the key that was found", () => {
  const stack = stackOf(
    "a.iconWidth=1\nb=/pkg/x.gif\nb.iconWidth=18\nb.iconHeight=12\nc=x\nc.iconHeight=tall",
  );
  assert.deepEqual(stack.getIcon(["a", "b"]), {
    name: "/pkg/x.gif",
    width: 24,
    height: 16,
  });
  assert.throws(() => stack.getIcon("c"), { line: 6, key: "c.iconHeight" });
});

test("a bundle made in code holds objects, and is a copy", () => {
  const object = { any: "thing" };
  const record = {
    P: "p",
    "${P}.object": object,
    count: 3,
    none: null,
    unset: undefined,
  };
  const stack = layers({ CodeP: record });
  record.count = 4;
  assert.equal(stack.getObject("p.object"), object);
  assert.equal(stack.getObject("none", "default"), null);
  assert.equal(stack.getInt("count"), 3);
  assert.equal(stack.has("unset"), false);
  assert.throws(() => stack.getString("p.object"), {
    message: 'CodeP: key "p.object": the value is not text',
  });
});

test("an array starts at 0 and ends at its first gap", () => {
  const stack = stackOf("a1=y\na0=x\na3=z\nb1=y");
  assert.deepEqual(stack.getStringArray(["b", "a"]), ["x", "y"]);
});

test("a higher array replaces a longer one", () => {
  assert.deepEqual(
    layers({ LowP: { a0: "x", a1: "y" }, HighP: { a0: "z" } }).getStringArray(
      "a",
    ),
    ["z"],
  );
});

test("a higher bundle without element 0 amends the array below", () => {
  const stack = layers({
    LowP: { a0: "x", a1: "y" },
    HighP: { a1: "Y", a2: "Z" },
  });
  assert.deepEqual(stack.getStringArray("a"), ["x", "Y", "Z"]);
});

test("a Task loader has a fresh stack in the same language", () => {
  const [loader] = stackOf("tasks0=pkg.task.AddTask", "es").getTaskLoaders(
    "tasks",
  );
  assert.equal(String(loader?.resources), "pkg.task.AddTaskP, pkg.PackageP");
  assert.equal(loader?.resources.getString("title"), "Añadir a Clocks");
});

test("a Task without a bundle names the entry that lists it", () => {
  assert.throws(
    () =>
      stackOf("tasks0=pkg.task.AddTask\ntasks1=pkg.Gone").getTaskLoaders(
        "tasks",
      ),
    {
      message:
        'FooP.properties:2: key "tasks1": Task pkg.Gone has no bundle pkg.GoneP',
    },
  );
});

test("a new stack holds the base bundle, if there is one", () => {
  const library = libraryOf({ tickbird: { "SysadmUtilP.properties": "" } });
  assert.equal(String(new ResourceStack(library)), "tickbird.SysadmUtilP");
  assert.equal(new ResourceStack(library).locale, "en");
  assert.equal(String(layers({})), "");
});

test("the last bundle pushed is searched first, but an earlier key wins at any depth", () => {
  const stack = layers({
    LowP: { a: "low", b: "low" },
    HighP: { b: "high", c: "" },
  });
  assert.equal(stack.getString("b"), "high");
  assert.equal(stack.getString(["a", "b"]), "low");
  assert.equal(stack.getString("c", "default"), "");
  assert.deepEqual(stack.keys(), ["b", "c", "a"]);
  assert.deepEqual(
    ["a", "c", "toString", "__proto__"].map((key) => stack.has(key)),
    [true, true, false, false],
  );
});

test("pushing a bundle removes the one of that name", () => {
  const stack = layers({ AP: { old: 1 }, BP: {} });
  stack.pushBundle(Bundle.of("AP", {}));
  assert.equal(String(stack), "AP, BP");
  assert.equal(stack.has("old"), false);

  const named = stackOf("");
  named.pushBundle("pkg.PackageP");
  named.pushBundle("pkg.FooP");
  assert.equal(String(named), "pkg.FooP, pkg.PackageP");
});

test("pushing a stack keeps its order and leaves shared bundles where they were", () => {
  const stack = layers({ AP: {}, BP: {} });
  const other = layers({ CP: {}, AP: {}, DP: {} });
  for (const pushed of [other, null, undefined, stack]) stack.pushStack(pushed);
  assert.equal(String(stack), "DP, CP, BP, AP");
  assert.equal(String(other), "DP, AP, CP");
});

test("package bundles are pushed from the root down to the name itself", () => {
  const stack = new ResourceStack(libraryOf({
    com: { "PackageP.properties": "" },
    "com.sgi.pkg": {
      "PackageP.properties": "",
      "Task/PackageP.properties": "",
      "x/PackageP.properties": "",
    },
  }));
  stack.pushPackageBundles("nowhere.Task");
  stack.pushPackageBundles("com.sgi.pkg.Task");
  assert.equal(
    String(stack),
    "com.sgi.pkg.Task.PackageP, com.sgi.pkg.PackageP, com.PackageP",
  );
});

test("a clone and its original go separate ways", () => {
  const stack = stackOf("M=1\na=${M}", "es");
  const copy = stack.clone();
  assert.deepEqual([String(copy), copy.locale, copy.getString("a")], [
    "pkg.FooP",
    "es",
    "1",
  ]);
  stack.pushBundle(Bundle.of("AP", { M: "2" }));
  copy.pushBundle(Bundle.of("BP", { M: "3" }));
  assert.deepEqual([stack.getString("a"), copy.getString("a")], ["2", "3"]);
});

test("format uses the stack's locale, and names the entry of a bad pattern", () => {
  const stack = stackOf("a={0} en {1}\nb={0", "es");
  assert.equal(stack.format(["absent", "a"], 1.5, "${a}"), "1,5 en ${a}");
  assert.throws(() => stack.format("b", 1), {
    file: "FooP.properties",
    line: 2,
    key: "b",
  });
});

test("the static helpers split names and map strings", () => {
  assert.deepEqual(["a.b.C", "C"].map(ResourceStack.getClassName), ["C", "C"]);
  assert.deepEqual(["a.b.C", "C"].map(ResourceStack.getPackageName), [
    "a.b.",
    "",
  ]);
  assert.equal(ResourceStack.mapStringToByte("off", ["on", "off"], [1, 0]), 0);
  assert.throws(
    () => ResourceStack.mapStringToByte("ON", ["on", "off"], [1, 0]),
    {
      message: '"ON" is not one of "on", "off"',
    },
  );
});

test("a long list names its first entries, and counts the rest", () => {
  const stack = stackOf("List.more = {0} and {1} more");
  assert.equal(stack.formatList(["a", "b"], 2), "a, b");
  assert.equal(stack.formatList(["a", "{1}", 3, 4], 2), "a, {1} and 2 more");
});
