import { basename } from "node:path";
import { assert, test } from "@tickbird/testing";
import { scratchFolder } from "../../../tests/support/scratch.ts";
import { readPlugin } from "../../broker/plugin_store/discover.ts";
import { build } from "../launch/build.ts";
import { parseListen, parsePublicUrl } from "./listen_address.ts";
import { inProduct } from "../places/paths.ts";
import { checkMachine } from "../launch/preflight.ts";
import { Stage } from "../../broker/confinement/stage.ts";

test("only loopback goes without TLS", () => {
  const tls = (address) => parseListen(address, false).tls;
  assert.deepEqual(
    ["127.0.0.1:1", "127.8.8.8:1", "[::1]:1", "localhost:1"].map(tls),
    [false, false, false, false],
  );
  assert.deepEqual(
    ["0.0.0.0:1", "[::]:1", "192.0.2.1:1", "127.example:1"].map(tls),
    [true, true, true, true],
  );
  assert.equal(parseListen("127.0.0.1:1", true).tls, true);
});

test("a bad address or URL names its flag", () => {
  for (const text of ["12150", "host", "::1:80", "a:65536", ":80"]) {
    assert.throws(() => parseListen(text, false), /--listen takes HOST:PORT/);
  }
  for (const text of ["host/admin", "ftp://host", 'https://host/a"b']) {
    assert.throws(() => parsePublicUrl(text), /--public-url/);
  }
  assert.equal(parsePublicUrl("https://Host:443/a/b"), "https://host/a/b/");
});

test("another system is refused in one line", () => {
  assert.throws(() => checkMachine("darwin"), {
    message: "Tickbird administers Linux, and this system is darwin",
  });
});

test("the broker and the front carry only the parts of zod that they use", async () => {
  // `import { z }` would bring all of it, with its messages in some fifty languages.
  const holdsLocales = async (bundle) =>
    Deno.readTextFileSync(`${await build()}/${bundle}.js`).includes("Zeichen");
  assert.deepEqual(
    await Array.fromAsync(["broker", "front", "sandbox"], holdsLocales),
    [false, false, true],
  );
});

test("a bundled plugin runs compiled, with or without its tests, until its code differs", async () => {
  using scratch = scratchFolder();
  using stage = await Stage.create(await build(), scratch.path);
  const plugin = readPlugin(inProduct("plugins/accounts"));
  const packed = [...plugin.files].filter(([path]) =>
    !path.endsWith("_test.ts")
  );
  const edited = [...packed, ["system/days.ts", new Uint8Array()]];
  const entries = await Array.fromAsync(
    [plugin.files, packed, edited],
    async (files) =>
      basename((await stage.add({ ...plugin, files: new Map(files) })).entry),
  );
  assert.deepEqual(entries, ["mod.js", "mod.js", "mod.ts"]);
});
