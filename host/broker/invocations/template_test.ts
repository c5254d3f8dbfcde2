import { assert, fc, test } from "@tickbird/testing";
import { Command } from "../../../plugins/sdk/manifest_command.ts";
import { fillTemplate, MASK } from "./template.ts";
import { MACHINE, treeAt } from "../target/target.ts";

const ANY = { type: "text", pattern: "[^]*" };
const fill = (template, params, options) =>
  fillTemplate(Command.parse({ program: "/bin/tool", ...template }), {
    name: "tool",
    params,
    target: MACHINE,
    ...options,
  });
const fits = (param, value) => {
  try {
    return !!fill({ args: ["--x={x}"], params: { x: param } }, { x: value });
  } catch (error) {
    assert.equal(error.code, "invalid");
    return false;
  }
};

test("no value becomes an option, a second argument or a placeholder", async () => {
  const text = fc.string({
    unit: fc.constantFrom("-", "a", " ", "{b}", "{root}", "$&", "'", "\n", "="),
  });
  await fc.assert(fc.property(text, text, (a, b) => {
    const template = {
      args: ["--name={a}", "{root}{a}{b}"],
      params: { a: ANY, b: ANY },
    };
    if ((a + b).startsWith("-")) {
      assert.throws(
        () => fill(template, { a, b }),
        /would be read as an option/,
      );
    } else {
      const { argv } = fill(template, { a, b });
      assert.deepEqual(argv, ["/bin/tool", `--name=${a}`, a + b]);
    }
  }));
  assert.throws(
    () => fill({ args: ["--{a}"], params: { a: ANY } }, { a: "force" }),
    /as an option/,
  );
});

test("a manifest's own choices may be options", () => {
  const params = { how: { type: "choice", choices: ["--soft", "--hard"] } };
  assert.deepEqual(fill({ args: ["{how}"], params }, { how: "--hard" }).argv, [
    "/bin/tool",
    "--hard",
  ]);
  assert.throws(
    () => fill({ args: ["{how}"], params }, { how: "--other" }),
    /none of --soft, --hard/,
  );
});

test("each type takes its own values and no others", () => {
  const cases = [
    [{ type: "user" }, [
      "ann",
      "ann@corp",
      "pc01$",
      "CORP\\ann",
      "domain users",
    ], ["", "-rf", "+", "a:b", "a,b", "a/b", "..", "a\n", " a", ["a"]]],
    [{ type: "group", list: true }, [["a", "b"], []], ["a", ["a,b"], ["-a"]]],
    [{ type: "unit" }, [
      "getty@.service",
      "systemd-cryptsetup@luks\\x2dab.service",
      "-.mount",
    ], ["a b", "--all", "a/b", "*"]],
    [{ type: "path", under: "/srv" }, ["/srv/a", "/srv/a b/c"], [
      "/srv",
      "/srv/",
      "/srvx/a",
      "/srv/../etc",
      "/srv/./a",
      "/srv//a",
      "a",
      "/srv/a\n",
    ]],
    [{ type: "integer", min: -1, max: 9 }, [-1, 9, "3"], [
      10,
      -2,
      1.5,
      "03",
      "1e0",
      "",
      " 1",
    ]],
    [{ type: "text", pattern: "a|b" }, ["a", "b"], ["ab", "a\n", "xa"]],
    [ANY, ["", "Γιώργος 李"], ["a\0b", "\ud800", undefined]],
  ];
  for (const [param, good, bad] of cases) {
    assert.deepEqual(
      good.filter((value) => !fits(param, value)),
      [],
      param.type,
    );
    assert.deepEqual(bad.filter((value) => fits(param, value)), [], param.type);
  }
  assert.throws(() => fill({}, { extra: "1" }), /extra is unknown/);
});

test("arguments whose values are absent are left out, in groups", () => {
  const template = {
    args: [["-c", "{a}"], "--b={b}", "end"],
    params: { a: { ...ANY, optional: true }, b: { ...ANY, optional: true } },
  };
  assert.deepEqual(fill(template, {}).argv, ["/bin/tool", "end"]);
  assert.deepEqual(fill(template, { a: "", b: "2" }).argv, [
    "/bin/tool",
    "-c",
    "",
    "--b=2",
    "end",
  ]);
});

test("a secret is masked unless revealed, holds no line break, and is never quoted", () => {
  const template = {
    stdin: "ann:{secret}\n",
    params: { secret: { type: "secret" } },
  };
  assert.equal(fill(template, { secret: "hush" }).stdin, `ann:${MASK}\n`);
  assert.equal(
    fill(template, { secret: "hush" }, { reveal: (secret) => secret }).stdin,
    "ann:hush\n",
  );
  assert.throws(
    () => fill(template, { secret: "hush\nroot:mine" }),
    ({ message }) => !message.includes("hush"),
  );
});

test("a manifest cannot put a secret in an argument, or name what it does not declare", () => {
  const params = { secret: { type: "secret" } };
  const faultOf = (template) =>
    Command.safeParse({ program: "/bin/tool", params, ...template }).error
      ?.issues[0].message;
  assert.match(faultOf({ args: ["{secret}"] }), /only appear in stdin/);
  assert.match(faultOf({ args: ["{secret:hash}"] }), /only appear in stdin/);
  assert.match(faultOf({ underRoot: ["{secret}"] }), /only appear in stdin/);
  assert.match(faultOf({ args: ["{other}"] }), /names no parameter/);
  assert.match(faultOf({ program: "tool" }), /absolute path/);
  assert.equal(faultOf({ underRoot: ["{secret:hash}"] }), undefined);
});

test("under --root only a command that says how to aim at the tree runs", () => {
  assert.throws(
    () => fill({ args: ["x"] }, {}, { target: treeAt("/tree") }),
    /only on the real machine/,
  );
  assert.deepEqual(
    fill({ args: ["x"], underRoot: ["-P", "{root}"] }, {}, {
      target: treeAt("/tree"),
    })
      .argv,
    ["/bin/tool", "-P", "/tree", "x"],
  );
  assert.deepEqual(
    fill({ underRoot: { program: "/bin/other", args: ["{root}/y"] } }, {}, {
      target: treeAt("/tree"),
    }).argv,
    ["/bin/other", "/tree/y"],
  );
});

test("a repeated parameter makes one argument of each value, and checks each", () => {
  const params = { units: { type: "unit", repeat: true } };
  const argv = (args, units) => fill({ args, params }, { units }).argv.slice(1);
  assert.deepEqual(argv(["--unit={units}", "x"], ["a", "b"]), [
    "--unit=a",
    "--unit=b",
    "x",
  ]);
  assert.deepEqual(argv(["--", "{units}"], ["a", "-.mount"]), [
    "--",
    "a",
    "-.mount",
  ]);
  assert.throws(() => argv(["{units}"], ["a", "-.mount"]), /as an option/);
  assert.throws(() => argv(["--", "{units}"], ["a", "b*"]), /not a unit name/);
  assert.throws(() => argv(["{units}"], "a"), /is not a list/);
});

test("a program's own ${name} is not a placeholder", () => {
  assert.deepEqual(fill({ args: ["${Package}"] }, {}).argv[1], "${Package}");
});
