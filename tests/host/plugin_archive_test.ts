// Moving a plugin as one file.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { assert, fc, test, until } from "@tickbird/testing";
import {
  readPlugin,
  toPlugin,
} from "../../host/broker/plugin_store/discover.ts";
import { pack, unpack } from "../../host/cli/authoring/archive.ts";
import { blocksOf, sectionOf } from "../manual/pages.ts";
import {
  run,
  scratchFolder,
  shellThrough,
  writeFiles,
  writePlugin,
} from "../support/scratch.ts";
import { startPractice, TICKBIRD } from "../support/server.ts";
import { standing, wordPlugin } from "../support/third_party.ts";

const { sh } = shellThrough();
const plugin = (words, cwd) =>
  run([...TICKBIRD, "plugin", ...words], { cwd, env: { INIT_CWD: cwd } });
const hashIn = ({ stdout, stderr }) =>
  /^Hash: ([0-9a-f]{64})$/m.exec(stdout)?.[1] ?? assert.fail(stdout + stderr);
const unpackFile = (path) => unpack(Deno.openSync(path).readable);

test("a plugin is packed, installed, approved and updated under one hash", async () => {
  using scratch = scratchFolder();
  await using server = await startPractice();
  const file = join(scratch.path, "test.words-1.tar.gz");
  const packWith = async (word) => {
    const folder = writePlugin(
      scratch.path,
      wordPlugin("test.words", { word }),
    );
    // Packed from inside, the file must not become part of the plugin.
    return hashIn(await plugin(["pack", "."], folder));
  };
  const words = () => server.admin.selectors("WordCategory");

  writeFiles(scratch.path, {
    "test.words/.env": "secret",
    "test.words/old.txt": "",
  });
  const hash = await packWith("one");
  assert.doesNotMatch(await sh(`tar -tzf ${file}`), /\.env/);
  assert.equal(hashIn(await server.cli(["plugin", "install", file])), hash);
  const waiting = await standing(
    server.admin,
    "test.words",
    ({ offeredHash }) => offeredHash,
  );
  assert.deepEqual([waiting.state, waiting.offeredHash], ["pending", hash]);
  await assert.rejects(words(), { code: 404 });
  assert.equal(
    hashIn(await server.cli(["plugin", "approve", "words", "--yes"])),
    hash,
  );
  assert.deepEqual(await until(words), ["one"]);
  assert.match(
    (await server.cli(["plugin", "install", file])).stdout,
    /already approved/,
  );

  Deno.renameSync(
    join(server.registry, "test.words"),
    join(server.registry, "mine"),
  );
  Deno.removeSync(join(scratch.path, "test.words/old.txt"));
  const second = await packWith("two");
  assert.equal(hashIn(await server.cli(["plugin", "install", file])), second);
  await standing(
    server.admin,
    "test.words",
    ({ offeredHash }) => offeredHash === second,
  );
  assert.deepEqual(await words(), ["one"]);
  assert.equal(await sh(`ls -A ${server.registry}`), "mine");
});

test("any files come back as they were, and pack to the same bytes", async () => {
  const name = fc.stringMatching(/^[a-z"\\ éñ日*'-][a-z.\\" é-]{0,30}$/);
  const path = fc.array(name, { minLength: 1, maxLength: 2 }).map((parts) =>
    `${parts.join("d/")}f`
  );
  const encode = (text) => new TextEncoder().encode(text);
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(path, fc.uint8Array({ maxLength: 1200, size: "max" }))),
      async (extra) => {
        const copy = toPlugin(
          "",
          new Map([
            [
              "plugin.json",
              encode('{"name": "a.b", "version": "1", "api": 1}'),
            ],
            ["mod.ts", encode("")],
            ...extra,
          ]),
        );
        const archive = await pack(copy);
        assert.deepEqual(
          (await unpack(ReadableStream.from([archive]))).files,
          copy.files,
        );
        assert.deepEqual(await pack(copy), archive);
      },
    ),
    { numRuns: 20 },
  );
});

test("an archive that tar made has the folder's hash", async () => {
  using scratch = scratchFolder();
  const folder = writePlugin(scratch.path, wordPlugin("test.words"));
  writeFiles(folder, { ".git/HEAD": "", [`${"long/".repeat(30)}name`]: "x" });
  for (
    const how of [
      "-C test.words .",
      "--format=pax test.words",
      "--format=ustar ./test.words",
    ]
  ) {
    await sh(`tar -czf made.tgz ${how}`, { cwd: scratch.path });
    assert.equal(
      (await unpackFile(join(scratch.path, "made.tgz"))).hash,
      readPlugin(folder).hash,
      how,
    );
  }
});

/** Scripts that make `bad` beside a good plugin in `p`, and why each is refused. */
const TAR = "tar -czf bad";
const renamed = (to) => `touch x; ${TAR} -P --transform 's,^x$,${to},' p x`;
const BAD = [
  [`ln -s ../elsewhere p/x; ${TAR} p`, /"p\/x" is a link/],
  [`ln p/mod.ts p/x; ${TAR} p`, /is a link/],
  [`mkfifo p/x; ${TAR} p`, /"p\/x" is neither a file nor a folder/],
  [renamed("p/../../escaped"), /leads out of the plugin's folder/],
  [`touch x; ${TAR} -P p "$PWD/x"`, /leads out of the plugin's folder/],
  [renamed("p/mod.ts"), /holds p\/mod.ts twice/],
  [renamed("p/mod.ts/x"), /mod.ts is both a file and a folder/],
  [renamed(`p/${"x".repeat(300)}`), /more than 255 bytes/],
  [`touch $'p/a\\nb'; ${TAR} p`, /"p\/a\\nb" has a name that is not plain/],
  [`touch $'p/caf\\xe9'; ${TAR} p`, /not plain UTF-8/],
  [`truncate -s 17M p/x; ${TAR} p`, /too large/],
  [`truncate -s 40M p/x; ${TAR} p`, /too large/],
  [`truncate -s 1G p/x; ${TAR} --sparse p`, /too large/],
  ["truncate -s 40M bad", /too large/],
  [`touch p/{1..2001}; ${TAR} p`, /too large/],
  [`cp -r p q; ${TAR} p q`, /not one folder with a plugin.json/],
  [`echo '{' >p/plugin.json; ${TAR} p`, /^plugin.json: /],
  [`rm p/mod.ts; ${TAR} p`, /mod.ts: there is no such file/],
  [`${TAR} p; truncate -s -20 bad`, /damaged/],
  ["echo words >bad", /not a .tar.gz/],
  ["touch bad", /not a .tar.gz|not one folder/],
  ["seq 1000 | gzip >bad", /does not look like a tar archive/],
];

async function makeBad(script, { path }) {
  const cwd = Deno.makeTempDirSync({ dir: path });
  Deno.renameSync(writePlugin(cwd, wordPlugin("test.words")), join(cwd, "p"));
  await sh(script, { cwd });
  return join(cwd, "bad");
}

test("a bad archive is refused for its own reason", async () => {
  using scratch = scratchFolder();
  for (const [script, message] of BAD) {
    await assert.rejects(unpackFile(await makeBad(script, scratch)), {
      message,
    }, script);
  }
});

test("a refusal leaves the registry as it was", async () => {
  using scratch = scratchFolder();
  const registry = join(scratch.path, "registry");
  const snapshot = () => sh(`find ${registry} -printf '%p %i %s\\n'`);
  const refused = async (script, reason) => {
    const [file, before] = [await makeBad(script, scratch), await snapshot()];
    const { code, stderr } = await plugin([
      "install",
      file,
      "--registry",
      registry,
      "--state",
      "state",
    ], scratch.path);
    assert.match(stderr, reason);
    assert.notEqual(code, 0);
    assert.equal(await snapshot(), before);
  };
  writeFiles(registry, { "test.words/notes.txt": "mine" });
  await refused(
    renamed("p/../../escaped"),
    /Cannot install .*bad: "p\/..\/..\/escaped" leads out/,
  );
  assert.ok(
    !existsSync(join(scratch.path, "escaped")) &&
      !existsSync(join(scratch.path, "state")),
  );
  await refused(`${TAR} p`, /test.words holds something else/);
  await refused(
    `sed -i s/test.words/tickbird.accounts/ p/plugin.json; ${TAR} p`,
    /clashes with the plugin tickbird.accounts/,
  );
  writeFiles(writePlugin(registry, wordPlugin("test.words")), {
    ".git/HEAD": "",
  });
  await refused(`${TAR} p`, /Git checkout/);
});

test("pack refuses a link, and an output inside the plugin", async () => {
  using scratch = scratchFolder();
  const folder = writePlugin(scratch.path, wordPlugin("test.words"));
  const refusal = async (...flags) =>
    (await plugin(["pack", folder, ...flags], scratch.path)).stderr;
  assert.match(
    await refusal("--output", join(folder, "out.tgz")),
    /would become part of the plugin/,
  );
  Deno.symlinkSync("mod.ts", join(folder, "x"));
  assert.match(await refusal(), /x: a symbolic link/);
  assert.equal(await sh(`ls ${scratch.path}`), "test.words");
});

test("a library that is bundled as the manual says passes the check, travels and runs", async () => {
  using scratch = scratchFolder();
  const [recipe, importing] = blocksOf(
    sectionOf("docs/plugins.md", "Libraries"),
  );
  const write = (line) =>
    writePlugin(scratch.path, {
      manifest: { name: "test.csv", categories: { CellCategory: {} } },
      code: `${line}
        export default definePlugin({ categories: { CellCategory: category({
          load: () => Papa.parse('a,"b,c"').data[0].map((selector: string) => ({ selector, attrs: {} })),
        }) } });`,
    });
  const folder = write(
    importing.replace(/".*"/, `"${/npm:\S+/.exec(recipe)}"`),
  );
  const check = async () =>
    (await plugin(["check", folder], scratch.path)).stdout;
  assert.match(await check(), /cannot import from npm: bundle the library/);

  await sh(recipe.replace(/^deno/, Deno.execPath()), { cwd: write(importing) });
  assert.equal(await check(), `${folder} has no faults.\n`);
  await using server = await startPractice();
  const file = join(scratch.path, "csv.tgz");
  await plugin(["pack", folder, "--output", file], scratch.path);
  await server.cli(["plugin", "install", file]);
  await server.cli(["plugin", "approve", "csv", "--yes"]);
  assert.deepEqual(await until(() => server.admin.selectors("CellCategory")), [
    "a",
    "b,c",
  ]);
});
