// What the manual names exists, and what the product promises is in the manual.
import { existsSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { assert, test } from "@tickbird/testing";
import { PLAIN_WORDS } from "../../host/cli/authoring/key_rules.ts";
import { everyCommand } from "../../host/cli/main.ts";
import {
  bundledPluginFolders,
  inProduct,
} from "../../host/cli/places/paths.ts";
import { field, ui } from "../../plugins/sdk/mod.ts";
import { manifestKeys, sdkExports } from "../frozen/replay.ts";
import { blocksOf, page, PAGES, spansOf } from "./pages.ts";

/** Asserts that `faultsOf(text, path)` finds nothing on any page. */
function onEveryPage(faultsOf) {
  assert.deepEqual(
    PAGES.flatMap(([path, text]) =>
      faultsOf(text, path).map((fault) => `${path}: ${fault}`)
    ),
    [],
  );
}

function assertNamed(names, ...pages) {
  const words = pages.flatMap((name) =>
    spansOf(page(`docs/${name}.md`)).join(" ").match(/[\w-]+/g)
  );
  assert.notEqual(names.length, 0);
  assert.deepEqual(names.filter((name) => !words.includes(name)), [], pages[0]);
}

test("every link leads to a file, and to a heading in it", () => {
  const anchorsOf = (path) =>
    [...page(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-")
    );
  onEveryPage((text, from) =>
    [...text.matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)]
      .filter(([, file, anchor]) => {
        const path = file ? join(dirname(from), file) : from;
        return !existsSync(inProduct(path)) ||
          (anchor && !anchorsOf(path).includes(anchor));
      }).map(([link]) => link)
  );
});

test("the README leads to every page", () => {
  const linked = (path) => page("README.md").includes(`(${path})`);
  assert.deepEqual(
    PAGES.slice(1).map(([path]) => path).filter((path) => !linked(path)),
    [],
  );
});

test("every path into the checkout exists", () => {
  onEveryPage((text) =>
    spansOf(text).filter((span) =>
      /^(bin|examples|host|packaging|plugins|resources|tests|ui)\/[\w./]*$/
        .test(span) &&
      !existsSync(inProduct(span))
    )
  );
});

test("every command line names a real command, and flags that it has", async () => {
  const commands = Object.entries(await everyCommand());
  const { tasks } = JSON.parse(page("deno.json"));
  const SAME = {
    start: "tickbird serve",
    demo: "tickbird demo",
    tickbird: "tickbird",
  };
  let seen = 0;
  function isWrong(line) {
    const [, task] = /\bdeno task (?:--quiet )?([a-z]+)/.exec(line) ?? [];
    if (task && !tasks[task]) return true;
    const [, words] = /(?:^|sudo |npx |<\()tickbird ([a-z].*)/.exec(
      line.replace(/#.*/, "").replace(
        /deno task (?:--quiet )?\w+/,
        SAME[task] ?? "",
      ),
    ) ?? [];
    if (!words) return false;
    seen++;
    if (words === "help COMMAND") return false;
    const [, command] =
      commands.find(([name]) => new RegExp(`^${name}\\b`).test(words)) ?? [];
    return !command ||
      [...words.matchAll(/ --([\w-]+)/g)].some(([, flag]) =>
        flag !== "help" && !command.flags[flag]
      );
  }
  onEveryPage((text) =>
    [...blocksOf(text).flatMap((code) => code.split("\n")), ...spansOf(text)]
      .filter(isWrong)
  );
  assert.ok(seen > 30);
});

test("every Task and Category that a page for administrators names is bundled", () => {
  const bundled = bundledPluginFolders().flatMap((folder) =>
    ["task", "category"].map((kind) => join(folder, kind)).filter(existsSync)
      .flatMap((path) => [...Deno.readDirSync(path)])
      .map(({ name }) => basename(name, "P.properties"))
  );
  const FOR_AUTHORS =
    /\/(tutorial|plugins|tasks|resources|task-manager|paged-categories|light-pages)\.md/;
  onEveryPage((text, path) =>
    FOR_AUTHORS.test(path)
      ? []
      : (text.match(/\b[A-Z]\w+(Task|Category)\b/g) ?? []).filter((name) =>
        !bundled.includes(name)
      )
  );
});

test("every command, flag, export and key is in the manual", async () => {
  const commands = await everyCommand();
  const flagsOf = (...names) =>
    names.flatMap((name) => Object.keys(commands[name].flags)).map((flag) =>
      `--${flag}`
    );
  assertNamed(
    Object.keys(commands).flatMap((name) => name.split(" ")),
    "command-line",
  );
  assertNamed(flagsOf("serve"), "running");
  assertNamed(
    flagsOf("task run", "items list").filter((flag) => flag !== "--config"),
    "command-line",
  );
  assertNamed([...sdkExports(), ...Object.keys(ui)], "plugins");
  assertNamed(manifestKeys().filter((key) => key !== "$schema"), "plugins");
  assertNamed(Object.keys(field), "tasks");
  assertNamed(PLAIN_WORDS.Task, "tasks");
});
