import { Buffer } from "node:buffer";
import { assert, fc, test } from "@tickbird/testing";
import { scratchFolder, writeFiles } from "../../../tests/support/scratch.ts";
import { inProduct } from "../places/paths.ts";
import { configured, parseConfiguration } from "./configuration.ts";
import { SERVE_FLAGS } from "./serve_flags.ts";

const KEYS = Object.keys(SERVE_FLAGS);
const parse = (text, wanted = KEYS) =>
  parseConfiguration(text, { file: "/etc/t/t.conf", wanted });

test("every flag of serve is a key", () => {
  const samples = {
    "listen": "[::1]:1",
    "public-url": "https://host/a/",
    "keep-log": "7",
    "second-factor": "everyone",
    "session-lifetime": "0.5",
  };
  for (const [key, { value, repeatable }] of Object.entries(SERVE_FLAGS)) {
    const text = samples[key] ?? (value ? "/tmp" : "yes");
    assert.deepEqual(parse(`${key} = ${text}`), {
      [key]: repeatable ? [text] : value ? text : true,
    });
  }
});

test("a file may have comments, quotes, relative paths and Windows line ends", () => {
  assert.deepEqual(
    parse(
      '\ufeff# a\r\n\r\n listen=a:1\r\nlisten = b:2\r\ntls = No\r\ncert = c.pem\r\nstate = "/a #b"',
    ),
    {
      listen: ["a:1", "b:2"],
      tls: false,
      cert: "/etc/t/c.pem",
      state: "/a #b",
    },
  );
});

test("other line ends, quotes, comments and switches mean the same", () => {
  for (
    const text of [
      "# a\rstate = /a b\rtls = on",
      "; a\nstate = '/a b'\ntls = 1",
      "state\u00A0=\u00A0“/a b”\n\uFEFFtls = TRUE",
    ]
  ) assert.deepEqual(parse(text), { state: "/a b", tls: true });
});

test("a mistake names the file, the line and the key", () => {
  const mistakes = {
    "lisen = a:1": /there is no key lisen; the keys are listen, /,
    "constructor = 1": /there is no key constructor/,
    "listen = 12150": /listen takes HOST:PORT/,
    "listen a:1": /write listen = VALUE/,
    "tls = maybe": /tls takes yes or no, not maybe/,
    "cert =": /cert has no value/,
    "state = /b": /state is already set on line 1/,
    "registry = /a # mine": /registry: a comment needs a line of its own/,
    'registry = "/a" # "mine"': /registry: a comment needs a line/,
    "registry = /a ; mine": /registry: a comment needs a line/,
    'registry = "/a': /registry: a quotation mark has no partner/,
    "registry == /a": /registry: one = stands between/,
    "registry: /a": /write registry = VALUE/,
    "registry = /a;": /registry: nothing ends a line/,
    "registry = ~/a": /registry: ~ and variables are not expanded/,
    'registry = "$HOME/a"': /registry: ~ and variables are not expanded/,
    "registry = \u200B/a": /registry: the value has an invisible character/,
    "registry = /caf\uFFFD": /registry: the value has a byte that is no/,
    "public-url = host": /public-url takes a URL/,
    "second-factor = yes": /second-factor takes administrators or everyone/,
    "session-lifetime = 8h": /session-lifetime takes a number of hours/,
    "keep-log = ever": /keep-log/,
    "dev = /no/such": /dev: there is no folder \/no\/such/,
  };
  for (const [line, fault] of Object.entries(mistakes)) {
    assert.throws(() => parse(`state = /a\n${line}`), {
      code: "invalid",
      message: new RegExp(`^/etc/t/t.conf:2: ${fault.source}`),
    });
  }
});

test("a command is not held up by a value that it does not use", () => {
  assert.deepEqual(parse("dev = /no/such\nstate = /a", ["state"]), {
    state: "/a",
  });
});

test("any text is read or refused by its line", async () => {
  const word = fc.oneof(
    fc.constantFrom(...KEYS, "=", " ", "\n", "#", '"'),
    fc.string(),
  );
  await fc.assert(fc.property(fc.array(word), (words) => {
    let values;
    try {
      values = parse(words.join(""));
    } catch (error) {
      return /^\/etc\/t\/t.conf:\d+: \S/.test(error.message);
    }
    return Object.keys(values).every((key) => KEYS.includes(key));
  }));
});

test("the package's file is valid, with its samples too", () => {
  const text = Deno.readTextFileSync(
    inProduct("packaging/debian/etc/tickbird/tickbird.conf"),
  );
  assert.deepEqual(parse(text).listen, ["127.0.0.1:12150"]);
  const publicUrl = parse(text.replace(/^#(?=\w)/gm, ""))["public-url"];
  const manual = Deno.readTextFileSync(inProduct("docs/running.md"));
  assert.ok(manual.includes(`location ${new URL(publicUrl).pathname} {`));
  for (const key of KEYS) assert.match(manual, new RegExp(`--${key}[ \`]`));
});

test("a file in Latin-1, UTF-16 or a mixture means the same, and a guess is said", () => {
  using folder = scratchFolder();
  using restore = new DisposableStack();
  const said = [];
  restore.adopt(console.error, (error) => console.error = error);
  console.error = (_, text) => said.push(text);
  const command = configured({ flags: SERVE_FLAGS, run: ({ state }) => state });
  const saved = ["utf8", "latin1", "utf16le"].map((encoding) =>
    Buffer.from("state = /srv/café\r\n", encoding)
  );
  const mixed = Buffer.concat([Buffer.from("# Año\n", "latin1"), saved[0]]);
  for (const conf of [...saved, mixed]) {
    writeFiles(folder.path, { conf });
    assert.equal(
      command.run({ config: `${folder.path}/conf` }, []),
      "/srv/café",
    );
  }
  assert.deepEqual(said, [
    `${folder.path}/conf is not UTF-8, so state was read as windows-1252: /srv/café`,
  ]);
});
