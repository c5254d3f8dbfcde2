// Rules about the project itself.
import { assert, test } from "@tickbird/testing";
import { bundledPluginFolders, inProduct } from "../host/cli/places/paths.ts";
import { readFolder } from "../host/broker/files/read_folder.ts";
import {
  decodeText,
  formatMessage,
  parseProperties,
} from "../resources/mod.ts";
import {
  pluginFoldersIn,
  readPlugin,
} from "../host/broker/plugin_store/discover.ts";
import { namesIn, shortNameOf } from "../host/shared/basics/names.ts";

function sources(pattern, ...folders) {
  return folders.flatMap((folder) =>
    [...readFolder(inProduct(folder))].filter(([path]) =>
      pattern.test(path) && !path.endsWith("_test.ts")
    )
      .map(([path, bytes]) => [`${folder}/${path}`, decodeText(bytes)])
  );
}

const entriesOf = (path) =>
  new Map(
    [...parseProperties(Deno.readTextFileSync(inProduct(path)), path)].map((
      [key, { value }],
    ) => [key, value]),
  );

test("the host and the UI know no plugin by name", () => {
  const plugins = [
    ...bundledPluginFolders(),
    ...pluginFoldersIn(inProduct("examples")),
  ].map(readPlugin);
  const names = plugins.flatMap(({ manifest, files }) => [
    manifest.name,
    ...Object.keys(manifest.categories),
    ...namesIn("", { folder: "task", paths: files.keys() }).map(shortNameOf),
  ]);
  assert.ok(
    ["tickbird.storage", "RebootTask"].every((name) => names.includes(name)),
  );
  const named = new RegExp(
    `\\b(useradd|UserAccount|(${names.map(RegExp.escape).join("|")})\\b)`,
  );
  const naming = sources(/./, "host", "ui", "resources", "plugins/sdk")
    .flatMap(([path, text]) =>
      named.test(text) ? `${path}: ${named.exec(text)[0]}` : []
    );
  assert.deepEqual(naming, []);
});

test("the UI holds no words of its own, and every string that it names exists", () => {
  const strings = entriesOf("resources/bundles/ShellP.properties");
  for (const [path, text] of sources(/\.tsx?$/, "ui")) {
    assert.deepEqual(
      [...text.matchAll(/\bt\("([\w.]+)"/g)].map(([, key]) => key).filter((
        key,
      ) => !strings.has(key)),
      [],
      path,
    );
    assert.deepEqual(
      text.match(
        /(?<=\w>|")>\s*[A-Za-z][A-Za-z ]+\s*<\/|<\w+>[A-Za-z][A-Za-z ]+<\/|(?:aria-label|title|placeholder|alt)="[^"]+"/g,
      ),
      null,
      path,
    );
  }
});

test("the Spanish of the shell and of accounts is whole, marked, and keeps each placeholder", () => {
  const placeholders = (text) =>
    [...new Set(text.match(/\{\d|href=[\w.]+/g))].sort();
  const NOT_WORDS =
    /^([CTV]|count|search\.keys|.*\.uid|.*\.gid|ItemAndCategoryFormat|TaskManager\.TOC\.title)$/;
  for (
    const [path, text] of sources(
      /P\.properties$/,
      "resources/bundles",
      "plugins/accounts",
    )
  ) {
    const spanishPath = path.replace(".properties", "_es.properties");
    assert.match(
      Deno.readTextFileSync(inProduct(spanishPath)),
      /^# Machine-translated/,
    );
    const spanish = entriesOf(spanishPath);
    for (
      const [key, { value }] of parseProperties(
        text.split("# DO NOT LOCALIZE")[0],
        path,
      )
    ) {
      if (
        !spanish.has(key) && (NOT_WORDS.test(key) || value.startsWith("${"))
      ) continue;
      assert.deepEqual(
        placeholders(
          spanish.get(key) ?? assert.fail(`${spanishPath} lacks ${key}`),
        ),
        placeholders(value),
        key,
      );
      for (const pattern of [value, spanish.get(key)]) {
        formatMessage(pattern, ["a", 2, "c"]);
      }
    }
  }
  const described = entriesOf("plugins/accounts/PackageP_es.properties");
  const { commands } =
    JSON.parse(Deno.readTextFileSync(inProduct("plugins/accounts/plugin.json")))
      .permissions;
  assert.deepEqual(
    Object.keys(commands).filter((name) => !described.has(`Command.${name}`)),
    [],
  );
});

test("each phrase that the host's errors name has its Spanish", () => {
  const spanish = [
    ...entriesOf("resources/bundles/ProblemsP_es.properties").keys(),
  ];
  const named = sources(/\.ts$/, "host").flatMap(([, text]) =>
    [...text.matchAll(/phrase(?::| =) \[\s*["`](\w+)/g)].map(([, key]) => key)
  );
  assert.deepEqual(
    [...new Set(named)].sort(),
    [...new Set(spanish.map((key) => key.split(".")[1]))].sort(),
  );
});
