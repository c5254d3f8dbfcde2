// The layout of the source: what may import what, and what runs as root.
import { dirname, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { assert, test } from "@tickbird/testing";
import { readFolder } from "../host/broker/files/read_folder.ts";
import { build } from "../host/cli/launch/build.ts";
import { inProduct } from "../host/cli/places/paths.ts";
import plugin from "./lint/imports.ts";
import { LAYERS, SDK_SCHEMAS } from "./lint/layout.ts";
import { run } from "./support/scratch.ts";

const ROOT_ENTRIES = [
  "host/broker/main.ts",
  "host/broker/helpers/main.ts",
  "host/broker/sessions/pam_helper.ts",
  "host/broker/confinement/landlock_helper.ts",
];

const sourcesIn = (folder) =>
  [...readFolder(inProduct(folder)).keys()]
    .filter((path) => /(?<!_test)\.tsx?$/.test(path))
    .map((path) => `${folder}/${path}`);

/** By module, what it imports, types included, as Deno resolves it from these entries. */
async function graphFrom(entries) {
  const entry = entries.map((path) => `import "file://${inProduct(path)}";`)
    .join("");
  const { stdout, stderr, code } = await run([
    ...[
      Deno.execPath(),
      "info",
      "--json",
      `--config=${inProduct("deno.json")}`,
    ],
    `data:application/typescript,${encodeURIComponent(entry)}`,
  ]);
  assert.equal(code, 0, stderr);
  const nameOf = (url) =>
    url.startsWith("file:") ? relative(inProduct(), fileURLToPath(url)) : url;
  return new Map(
    JSON.parse(stdout).modules.filter(({ specifier }) =>
      !specifier.startsWith("data:")
    )
      .map(({ specifier, dependencies = [] }) => [
        nameOf(specifier),
        dependencies.map(({ code, type }) => nameOf((code ?? type).specifier)),
      ]),
  );
}

/** One circle of imports, if there is any. */
function circleIn(graph) {
  const cleared = new Set();
  function from(module, trail) {
    if (trail.includes(module)) {
      return [...trail.slice(trail.indexOf(module)), module];
    }
    if (cleared.has(module)) return undefined;
    for (const next of graph.get(module) ?? []) {
      const circle = from(next, [...trail, module]);
      if (circle) return circle;
    }
    cleared.add(module);
  }
  return graph.keys().map((module) => from(module, [])).find(Boolean);
}

test("the lint rule holds each folder to what it may import", () => {
  const allows = (file, line) =>
    Deno.lint.runPlugin(plugin, inProduct(file), line).length === 0;
  const cases = [
    ["main.ts", 'import "./host/cli/x.ts"', 'import "./ui/x.ts"'],
    ["host/broker/x.ts", 'import "zod"', 'await import("hono")'],
    [
      "host/broker/main.ts",
      'import "../shared/pipes/x.ts"',
      'import "../cli/places/x.ts"',
    ],
    [
      "host/broker/x.ts",
      'import "../../plugins/sdk/manifest.ts"',
      'import "../../plugins/sdk/mod.ts"',
    ],
    [
      "host/broker/runs/x.ts",
      'import "../os/y.ts"',
      'import type { A } from "../assemble.ts"',
    ],
    [
      "host/front/x.ts",
      'import "hono"',
      'import "../../plugins/accounts/mod.ts"',
    ],
    [
      "host/front/x.ts",
      'import "./server/y.ts"',
      'import "../broker/os/log.ts"',
    ],
    [
      "host/front/views/x.ts",
      'import "../catalog/y.ts"',
      'import type { A } from "../tasks/y.ts"',
    ],
    [
      "host/sandbox/x.ts",
      'import "../../resources/mod.ts"',
      'import "../front/views/y.ts"',
    ],
    [
      "host/shared/pipes/x.ts",
      'import "zod"',
      'import "../../../resources/mod.ts"',
    ],
    ["host/cli/x.ts", 'import "../broker/launch.ts"', 'import "../../ui/x.ts"'],
    [
      "plugins/sdk/x.ts",
      'import "../../resources/mod.ts"',
      'export * from "../../host/shared/pipes/json.ts"',
    ],
    [
      "plugins/accounts/a/x.ts",
      'import "@tickbird/sdk"',
      'import "../../sdk/manifest.ts"',
    ],
    ["examples/rhino/x.ts", 'import "./y.ts"', 'import "zod"'],
    [
      "ui/x.ts",
      'import type { A } from "../host/shared/messages/views.ts"',
      'import { A } from "../host/shared/messages/views.ts"',
    ],
    [
      "resources/x.ts",
      'import "./y.ts"',
      'export { A } from "../plugins/sdk/mod.ts"',
    ],
  ];
  for (const [file, good, bad] of cases) {
    assert.deepEqual(
      [allows(file, good), allows(file, bad)],
      [true, false],
      `${file}: ${bad}`,
    );
  }
  for (
    const stray of ["host/x.ts", "host/other/x.ts", "host/broker/other/x.ts"]
  ) {
    assert.equal(allows(stray, 'import "zod"'), false, stray);
  }
});

test("nothing that runs as root comes from outside the broker's folders, however indirectly", async () => {
  const modules = [...(await graphFrom(ROOT_ENTRIES)).keys()];
  const isRoots = (module) =>
    /^(host\/(broker|shared)\/|node:|npm:\/?zod@)/.test(module) ||
    SDK_SCHEMAS.includes(module);
  assert.deepEqual(modules.filter((module) => !isRoots(module)), []);
  // The other way round, the folder holds nothing that the broker does not use.
  assert.deepEqual(
    sourcesIn("host/broker").filter((path) => !modules.includes(path)),
    [],
  );

  const own = modules.filter((module) => !module.includes(":"));
  const lines = own.reduce(
    (sum, path) =>
      sum + Deno.readTextFileSync(inProduct(path)).split("\n").length - 1,
    0,
  );
  const [, stated] = /about\s+([\d,]+)\s+lines/.exec(
    Deno.readTextFileSync(inProduct("docs/architecture.md")),
  );
  assert.ok(
    Math.abs(lines - stated.replace(",", "")) <= 250,
    `docs/architecture.md says about ${stated} lines, and there are ${lines} in ${own.length} files`,
  );
});

test("what runs as root is built unminified", async () => {
  const broker = Deno.readTextFileSync(`${await build()}/broker.js`);
  assert.match(broker, /^\/\/ host\/broker\/plans\/plan.ts$/m);
  assert.match(broker, /^function isUndoable\(/m);
});

test("no imports run in a circle, not even those of types", async () => {
  assert.deepEqual(
    circleIn(new Map([["a", ["b"]], ["b", ["c"]], ["c", ["b"]]])),
    ["b", "c", "b"],
  );
  const graph = await graphFrom(
    ["host", "plugins", "resources", "ui"].flatMap(sourcesIn),
  );
  assert.ok(graph.get("host/broker/main.ts").includes("host/broker/launch.ts"));
  assert.equal(circleIn(graph)?.join(" > "), undefined);
});

test("each folder of the host has a name of its own, and each process an entry", () => {
  const folders = new Set(sourcesIn("host").map(dirname));
  const listed = Object.entries(LAYERS).flatMap(([part, layers]) =>
    layers.map((layer) => `host/${part}/${layer}`)
  );
  const parts = ["broker", "cli", "front", "sandbox"].map((part) =>
    `host/${part}`
  );
  assert.deepEqual([...folders].sort(), [...listed, ...parts].sort());
  for (const part of parts) {
    assert.ok(sourcesIn(part).includes(`${part}/main.ts`), part);
  }
  const names = [
    ...Object.values(LAYERS).flat(),
    ...Deno.readDirSync(inProduct()).map(({ name }) => name),
  ];
  assert.deepEqual(names.filter((name, at) => names.indexOf(name) !== at), []);
});
