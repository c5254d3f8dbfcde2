// Tables, trees, languages and the shell, in real Chromium.
import { assert, shared, test, until } from "@tickbird/testing";
import { sharedBrowser } from "../support/browser.ts";
import { needs } from "../support/needs.ts";
import { EXAMPLE, startPractice } from "../support/server.ts";
import { dataPlugin } from "../support/views.ts";

const NEEDS = needs("browser");
const open = sharedBrowser();
const MANY = Object.fromEntries(
  Array.from(
    { length: 100_000 },
    (_, n) => [`item${`${n}`.padStart(6, "0")}`, { n }],
  ),
);

const practice = shared(() => {
  const { plugins, files } = dataPlugin({
    categories: {
      ManyCategory: MANY,
      BlinkCategory: { one: { state: "BAD" } },
    },
    files: {
      "category/ManyCategoryP.properties":
        "test.data.category.ManyCategory.searchable = false",
      "tree/BlinkP.properties":
        "Blink.tree0 = t\nBlink.t.level0 = BlinkCategory\nBlink.BlinkCategory.stateAttr = state\nBlink.BlinkCategory.BAD.blink = true\nBlink.background = #99cccc\nBlink.rootFont = Serif-bold-15",
    },
  });
  // Rows can be selected only where there is a Task.
  const registry = {
    "ManyCategory/1000.tickbird.accounts.task.DefineGroupTask": "",
  };
  return startPractice({ plugins: [EXAMPLE, ...plugins], files, registry });
});

async function visit(path, options) {
  const page = await open(await (await practice()).link(), options);
  await page.go(path);
  return page;
}

const firstNames = (page, count) =>
  page.locator(".grid-rows [role=row] > :nth-child(2)").allInnerTexts().then((
    names,
  ) => `${names.slice(0, count)}`);

test(
  "filter, sort and subset are instant, and live in the address",
  async () => {
    await using page = await visit("table/UserAccountCategory");
    await page.field("Filter").pressSequentially("administrator");
    await page.button("ID").click();
    await page.button("ID").click();
    await until(async () => await firstNames(page) === "rhino,badger,root");
    assert.match(page.url(), /\?filter=administrator&sort=-uid$/);
    await page.link("rhino").click();
    await page.getByRole("heading", { name: "User rhino" }).waitFor();
    await page.goBack();
    await page.reload();
    await until(async () => await firstNames(page) === "rhino,badger,root");
    assert.equal(
      await page.getByRole("columnheader", { name: "ID" }).getAttribute(
        "aria-sort",
      ),
      "descending",
    );
    await page.field("Filter").fill("");
    await page.getByRole("button", { name: /^System/ }).click();
    await page.row("www-data").waitFor();
    await page.field("Filter").fill("no such");
    await page.see("Nothing matches “no such”.");
  },
  NEEDS,
);

test("the keyboard moves, selects many, and feeds the TaskShelf", async () => {
  await using page = await visit("table/UserAccountCategory");
  // The last rows come after the first screenful.
  await page.row("zebra").waitFor();
  await page.getByRole("grid").focus();
  for (const key of ["ArrowDown", "Space", "End", "Space"]) {
    await page.keyboard.press(key);
  }
  await page.see("2 selected");
  await page.link("Lock Account").click();
  await page.button("Lock").click();
  await page.see("Locked: aardvark, zebra.");

  await page.go("table/UserAccountCategory");
  await page.row("aardvark").waitFor();
  await page.getByRole("grid").focus();
  for (
    const key of ["Home", "ArrowDown", "Shift+ArrowDown", "Shift+ArrowDown"]
  ) await page.keyboard.press(key);
  await page.see("3 selected");
  await page.keyboard.press("Escape");
  await page.getByText("3 selected").waitFor({ state: "detached" });
  await page.keyboard.press("Enter");
  await page.getByRole("heading", { name: "User bison" }).waitFor();
  await page.button("User ID").click();
  await page.see("The number by which the kernel knows a user.");
}, NEEDS);

test("the export downloads the filtered table", async () => {
  await using page = await visit("table/GroupCategory?filter=birds");
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.button("Export CSV").click(),
  ]);
  assert.equal(download.suggestedFilename(), "Groups.csv");
  assert.deepEqual([...Deno.readFileSync(await download.path()).slice(0, 3)], [
    0xef,
    0xbb,
    0xbf,
  ]);
  assert.match(
    Deno.readTextFileSync(await download.path()),
    /\r\n"birds","","4000","3","egret, heron, kiwi"\r\n$/,
  );
}, NEEDS);

test(
  "of 100,000 Items only those in view exist, and a live change keeps place and selection",
  async () => {
    const { write } = await practice();
    await using page = await visit("table/ManyCategory");
    await page.see("100,000 in all");
    await page.getByRole("grid").evaluate((grid) =>
      grid.scrollTop = 50_000 * 38
    );
    const row = page.row("item050004");
    await row.getByRole("checkbox").check();
    await page.see("1 selected");
    const { y } = await row.boundingBox();
    assert.ok(await page.getByRole("row").count() < 200);

    write(
      "/data/ManyCategory.json",
      JSON.stringify({ ...MANY, a: {}, b: {}, c: {}, item050004: { n: -1 } }),
    );
    await page.see("100,003 in all");
    await row.getByText("-1").waitFor();
    assert.deepEqual([
      (await row.boundingBox()).y,
      await row.getAttribute("aria-selected"),
    ], [y, "true"]);

    const bulk = Object.fromEntries(
      Array.from({ length: 5000 }, (_, n) => [`bulk${n}`, {}]),
    );
    write("/data/ManyCategory.json", JSON.stringify({ ...MANY, ...bulk }));
    await page.see("105,000 in all");
    await until(async () => (await row.boundingBox({ timeout: 500 })).y === y);

    await page.getByRole("grid").press("End");
    await page.row("item099999").waitFor();
    write("/data/ManyCategory.json", JSON.stringify({ only: {} }));
    await page.row("only").waitFor();
    await page.getByText("1 selected").waitFor({ state: "detached" });
  },
  NEEDS,
);

test(
  "the tree is an ARIA tree, with the selected Item's view beside it",
  async () => {
    await using page = await visit("tree/Cluster");
    const node = (name) => page.getByRole("treeitem", { name });
    await node("web (3)").waitFor();
    await page.getByRole("tree").focus();
    for (const key of ["End", "ArrowRight"]) await page.keyboard.press(key);
    await page.getByRole("heading", { name: "Resource group web (3)" })
      .waitFor();
    await node("Volume: web-volume").waitFor();
    await page.keyboard.press("End");
    await page.getByRole("heading", { name: /^Resource web-/ }).waitFor();
    await page.audit();
    await page.keyboard.press("ArrowLeft");
    await page.getByRole("treeitem", {
      name: "web (3)",
      selected: true,
      expanded: true,
      level: 2,
    }).waitFor();
    await page.keyboard.press("ArrowLeft");
    await node("Volume: web-volume").waitFor({ state: "detached" });
    await page.button("Policies of its region").click();
    await node("round-robin").dblclick();
    await page.getByRole("heading", { name: "Policy round-robin", level: 1 })
      .waitFor();
    await page.goBack();
    await page.getByRole("treeitem", { name: "round-robin", selected: true })
      .waitFor();
  },
  NEEDS,
);

test(
  "an icon blinks, or has a steady mark under reduced motion, and resources set the look",
  async () => {
    await using page = await visit("tree/Blink");
    const face = page.locator(".face", {
      has: page.getByRole("img", { name: "BAD" }),
    });
    const look = () =>
      face.evaluate((
        element,
      ) => [
        element.getAnimations().length,
        getComputedStyle(element, "::after").width,
      ]);
    assert.deepEqual(await look(), [1, "auto"]);
    await page.emulateMedia({ reducedMotion: "reduce" });
    assert.deepEqual(await look(), [0, "8px"]);
    assert.equal(
      await page.getByRole("tree").evaluate((tree) =>
        getComputedStyle(tree).backgroundColor
      ),
      "rgb(153, 204, 204)",
    );
    assert.equal(
      await page.getByRole("treeitem").evaluate((node) =>
        getComputedStyle(node).font
      ),
      "700 20px serif",
    );
  },
  NEEDS,
);

test(
  "the browser's language chooses Spanish, which is marked, and the switch overrides it",
  async () => {
    await using page = await visit("task/DefineUserAccountTask", {
      locale: "es-AR",
    });
    await page.field("Nombre de usuario").fill("yak");
    await page.see("Ya existe el usuario yak.");
    await page.see("Traducción automática");
    assert.equal(await page.getAttribute("html", "lang"), "es");
    await page.field("Idioma").selectOption("en");
    await page.see("There is already a user yak.");
    await page.reload();
    assert.equal(await page.field("User name").inputValue(), "yak");
  },
  NEEDS,
);

test("Ctrl-K finds Tasks and Items, and so does the search page", async () => {
  await using page = await visit("");
  for (
    const [typed, heading] of [["forgot", "Set Password"], [
      "quokka",
      "User quokka",
    ]]
  ) {
    await page.button("Search").waitFor();
    await page.keyboard.press("Control+k");
    await page.getByRole("combobox", { name: "Search" }).pressSequentially(
      typed,
    );
    await page.keyboard.press("Enter");
    await page.getByRole("heading", { name: heading }).waitFor();
  }
  await page.go("page/2?q=spreadsheet");
  await page.getByRole("option", { name: /Import Users/ }).click();
  await until(async () =>
    await page.title() === `Import Users (on ${Deno.hostname()})`
  );
}, NEEDS);

test(
  "another product's Task Manager has its own pages, title and buttons, with Sign out last",
  async () => {
    await using server = await startPractice({
      plugins: [EXAMPLE],
      flags: ["--product", "tickbird.example"],
    });
    await using page = await open(server.firstLink);
    await page.link("the tour").click();
    await page.getByRole("heading", { name: "Tour the example plugin" })
      .waitFor();
    await page.button("Count").waitFor();
    assert.deepEqual(
      await page.getByRole("navigation").getByRole("button").allInnerTexts(),
      ["About", "Count", "Sign out"],
    );
    await page.button("Count").click();
    await page.see("There are 6 examples.");
    await page.button("About").click();
    await page.see("Signed in as");
    await page.getByRole("link", { name: "Status" }).click();
    await page.row("web (3)").waitFor();
    await until(async () => (await page.title()).startsWith("Status (on "));
    await page.go("");
    await until(async () =>
      (await page.title()).startsWith("Rhino Example Manager: 6 examples")
    );
  },
  NEEDS,
);

const PAGES = {
  "": "Busiest processes",
  "page/1": "Define User Account",
  "table/ProcessCategory": "Kernel threads",
  "table/UserAccountCategory": "Practice Badger",
  "table/ResourceCategory": "web-volume",
  "table/KeyCategory": "registered RSA key",
  "item/UserAccountCategory/badger": "Administrators",
  "item/SshKeysCategory/badger": "No SSH key",
  "task/DefineUserAccountTask": "More settings",
  "task/DeleteUserAccountTask?item=yak": "cannot be undone",
  "taskset/OnboardTaskset": "Define their account",
  "item/GroupCategory/none": "Not found",
  "nowhere": "no page at this address",
};
const LOOKS = {
  light: {},
  dark: { colorScheme: "dark" },
  "a phone's width": { viewport: { width: 360, height: 740 } },
};
for (const [look, options] of Object.entries(LOOKS)) {
  test(
    `in ${look}, axe finds nothing serious and no page scrolls sideways`,
    async () => {
      await using page = await visit("", options);
      for (const [path, text] of Object.entries(PAGES)) {
        await page.go(path);
        await page.see(text);
        await page.audit();
        assert.equal(
          await page.locator("main").evaluate((main) =>
            main.scrollWidth - main.clientWidth
          ),
          0,
          path,
        );
      }
    },
    NEEDS,
  );
}
