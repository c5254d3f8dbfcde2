import { assert, fc, test } from "@tickbird/testing";
import {
  groupParser,
  numberSetting,
  parseSettings,
  passwdParser,
  passwordStateOf,
  shadowParser,
} from "./account_files.ts";
import { calendarDate, dayOf, isoDateOf } from "./days.ts";

const parsePasswd = passwdParser();
const parseGroup = groupParser();
const parseShadow = shadowParser();

const text = fc.string({
  unit: fc.constantFrom("a", "é", " ", ",", "#", "/", "李"),
});
const id = fc.integer({ min: 0, max: 2 ** 32 - 1 });
const JUNK = [
  "",
  "   ",
  "# old:x:1:1::/:",
  "+::::::",
  "+@staff",
  "-bob:x:1:1:::",
  "broken",
  "x:x:one:1:::",
  "x:x:1:one:::",
  "x:x:1::::",
  ":x:1:1:::",
  "big:x:4294967296:1:::",
];

test("every valid entry is read among any junk, and none is invented", async () => {
  const entry = fc.record({
    name: fc.stringMatching(/^[a-z_][\w.@$-]{0,8}$/),
    uid: id,
    gid: id,
    comment: text,
    home: text,
    shell: text,
  });
  const lines = fc.uniqueArray(fc.tuple(entry, fc.constantFrom(...JUNK)), {
    selector: ([{ name }]) => name,
  });
  await fc.assert(
    fc.property(lines, fc.constantFrom("\n", "\r\n"), (pairs, end) => {
      const file = pairs.flatMap((
        [e, junk],
      ) => [
        junk,
        [e.name, "x", e.uid, e.gid, e.comment, e.home, e.shell].join(":"),
      ]).join(end);
      assert.deepEqual(
        [...parsePasswd(file).values()],
        pairs.map(([e]) => ({ ...e, password: "x" })),
      );
    }),
  );
});

test("every group and shadow entry is read as it was written, among comments and NIS lines", async () => {
  const name = fc.stringMatching(/^[a-z_][\w.@$-]{0,8}$/);
  const days = fc.option(fc.nat(99_999), { nil: undefined });
  const ages = [
    "lastChange",
    "minDays",
    "maxDays",
    "warnDays",
    "inactiveDays",
    "expires",
  ];
  const entries = fc.uniqueArray(
    fc.record({
      name,
      gid: id,
      members: fc.uniqueArray(name),
      isLocked: fc.boolean(),
      days: fc.tuple(...ages.map(() => days)),
    }),
    { selector: ({ name }) => name },
  );
  const junk = fc.constantFrom(
    "",
    "# old:x:1:",
    "+:::",
    "-bob:x:1:",
    "broken",
    ":x:1:",
  );
  await fc.assert(
    fc.property(
      entries,
      junk,
      fc.constantFrom("\n", "\r\n"),
      (all, junk, end) => {
        const read = (
          parse,
          fieldsOf,
        ) => [
          ...parse(all.flatMap((e) => [junk, fieldsOf(e).join(":")]).join(end))
            .values(),
        ];
        assert.deepEqual(
          read(parseGroup, (e) => [e.name, "x", e.gid, e.members]),
          all.map(({ name, gid, members }) => ({ name, gid, members })),
        );
        assert.deepEqual(
          read(
            parseShadow,
            (e) => [e.name, `${e.isLocked ? "!" : ""}$y$a$b`, ...e.days, ""],
          )
            .map((
              e,
            ) => [e.name, e.password.isLocked, ages.map((age) => e[age])]),
          all.map(({ name, isLocked, days }) => [name, isLocked, days]),
        );
      },
    ),
  );
});

test("a file reads the same whatever was read before it", async () => {
  const line = fc.constantFrom(
    ...JUNK,
    "a:x:1:1:::",
    "a:x:2:2:::",
    "b:x:3:3:::",
    " c:x:4:4:::\r",
  );
  const file = fc.array(line).map((lines) => lines.join("\n"));
  await fc.assert(
    fc.property(file, file, (earlier, file) => {
      const afresh = [...passwdParser()(file)];
      parsePasswd(earlier);
      assert.deepEqual([...parsePasswd(file)], afresh);
    }),
  );
});

test("no text makes a reader throw", async () => {
  await fc.assert(
    fc.property(
      fc.string({
        unit: fc.constantFrom(":", "\n", "1", "a", ",", "!", "\0", "-"),
      }),
      (file) => {
        for (const parse of [parsePasswd, parseGroup, parseShadow]) {
          assert.ok(
            parse(file).size <= file.split("\n").length,
          );
        }
      },
    ),
  );
});

test("the first of two namesakes counts, and members are tidied", () => {
  assert.equal(parsePasswd("a:x:1:1:::\na:x:2:2:::").get("a").uid, 1);
  assert.deepEqual(
    parseGroup("g:x:5:a, b,,a,\nh:x:6").values().toArray().map((g) =>
      g.members
    ),
    [["a", "b"], []],
  );
});

test("a shadow entry keeps what its hash means, and not the hash", () => {
  const entry = parseShadow("a:!$6$salt$hash:0::99999:7::1:").get("a");
  assert.deepEqual([
    entry.lastChange,
    entry.minDays,
    entry.maxDays,
    entry.expires,
  ], [0, undefined, 99999, 1]);
  assert.doesNotMatch(JSON.stringify(entry), /salt|hash/);
  const isSet = (field) => passwordStateOf(field).isSet;
  assert.deepEqual(
    ["", "!", "!!", "*", "!*", "*LK*", "x", "$y$a", "!$y$a", "abJnggxhB/yWI"]
      .map(isSet),
    [...Array(7).fill(false), true, true, true],
  );
});

test("settings are read as the tools read them", () => {
  const settings = parseSettings(
    '#UID_MIN 1\nUID_MIN\t\t 1000\n  UID_MIN 500 # ours\nSYS_UID_MIN 3\nSHELL="/bin/zsh"\r\n',
  );
  assert.deepEqual([settings.get("UID_MIN"), settings.get("SHELL")], [
    "500",
    "/bin/zsh",
  ]);
  assert.deepEqual(
    ["500", "0x10", "010", "", "many", undefined].map((n) =>
      numberSetting(n, 7)
    ),
    [500, 16, 8, 7, 7, 7],
  );
});

test("days and dates agree, and a day that the calendar lacks is no date", async () => {
  assert.equal(dayOf("2030-01-01"), 21915);
  await fc.assert(
    fc.property(fc.nat(200_000), (day) => dayOf(isoDateOf(day)) === day),
  );
  assert.deepEqual(
    [["2030", "Feb", "29"], ["2028", "FEB", "29"], ["2030", "13", "1"], [
      "2030",
      "xyz",
      "1",
    ]].map((p) => calendarDate(...p)),
    [undefined, "2028-02-29", undefined, undefined],
  );
});

test("a password's stamp follows its salt, and neither its hash nor its lock", () => {
  const stamp = (field) => passwordStateOf(field).stamp;
  for (
    const salted of [
      (s) => `$y$j9T$${s}$`,
      (s) => `$6$rounds=9$${s}$`,
      (s) => `$2b$10$${s.repeat(11)}`,
      (s) => s,
    ]
  ) {
    assert.equal(stamp(`${salted("ab")}first`), stamp(`!${salted("ab")}other`));
    assert.notEqual(
      stamp(`${salted("ab")}first`),
      stamp(`${salted("cd")}first`),
    );
  }
});
