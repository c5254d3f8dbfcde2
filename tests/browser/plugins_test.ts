// Third-party plugins in real Chromium.
import { assert, shared, test } from "@tickbird/testing";
import { sharedBrowser } from "../support/browser.ts";
import { needs } from "../support/needs.ts";
import { writePlugin } from "../support/scratch.ts";
import { startPractice } from "../support/server.ts";
import { install, wordPlugin } from "../support/third_party.ts";
import { categoryFile } from "../support/views.ts";

const NEEDS = needs("browser");
const open = sharedBrowser();
const practice = shared(() => startPractice());

test(
  "a plugin is approved and revoked on the Plugins page, and other browsers follow",
  async () => {
    const { link, registry } = await practice();
    await using page = await open(await link());
    await using other = await open(await link());
    await page.go("table/PluginCategory");
    await page.row("tickbird.accounts").waitFor();
    const commands = {
      shell: {
        description: "Tidy up",
        program: "/bin/sh",
        args: ["-c", "true"],
      },
    };
    writePlugin(
      registry,
      wordPlugin("test.words", { permissions: { commands } }),
    );
    await page.row("test.words").getByText("Awaits approval").waitFor();
    await page.go("task/ApprovePluginTask?item=test.words");
    await page.see("Tidy up");
    await page.see("Amounts to root");
    await page.see(/SHA-256 of its content: [0-9a-f]{64}/);
    await page.audit();
    await page.button("Approve").click();
    await page.see("Some of what it asks for amounts to root.");
    await page.field("I trust its author with root on this machine").check();
    await page.button("Approve").click();
    await page.see("test.words is approved");

    const words = other.getByRole("navigation").getByRole("link", {
      name: "Words",
    }).first();
    await words.click();
    await other.getByRole("row").filter({ hasText: "one" }).waitFor();
    await page.go("item/PluginCategory/test.words");
    await page.see("No new privileges");
    await page.see("test.words has run");
    await page.audit();
    await page.go("task/RevokePluginTask?item=test.words");
    await page.button("Revoke").click();
    await words.waitFor({ state: "detached" });
    await other.getByRole("row").filter({ hasText: "one" }).waitFor({
      state: "detached",
    });
  },
  NEEDS,
);

test(
  "a plugin gets no script, style or remote image into the page",
  async () => {
    const server = await practice();
    const visits = [];
    await using canary = Deno.serve({
      hostname: "127.0.0.1",
      port: 0,
      onListen() {},
    }, ({ url }) => {
      visits.push(url);
      return new Response();
    });
    const remote = `http://127.0.0.1:${canary.addr.port}/x.png`;
    const script = "top.breached=1";
    const markup =
      `<script>${script}</script><style>@import url(${remote});</style><img class=planted src=${remote} onerror=${script}>` +
      `<p class=planted style=color:red onclick=${script}>para</p><iframe class=planted src=${remote}></iframe><svg class=planted onload=${script}></svg>` +
      `<a href=javascript:${script}>js</a><a href=${remote}>far</a><a href=//127.0.0.1:${canary.addr.port}>near</a><link rel=stylesheet href=${remote}>`;
    const svg =
      `<svg xmlns="http://www.w3.org/2000/svg" onload="${script}"><script>${script}</script><style>@import url(${remote});</style>` +
      `<image href="${remote}"/><foreignObject><img xmlns="http://www.w3.org/1999/xhtml" src="${remote}"/></foreignObject>PAINT</svg>`;
    await install(server, {
      manifest: {
        name: "test.vandal",
        description: markup.slice(0, 500),
        categories: { WallCategory: {} },
      },
      code: `const markup = ${JSON.stringify(markup)};
      const all = ui.stack(markup, ui.text(markup), ui.richText(markup), ui.richText("<a href={0}>{0}</a>", markup), ui.badge(markup),
        ui.link("javascript:${script}", "link"), ui.link("${remote}", "link"), ui.link("task.//127.0.0.1:1/", "link"),
        ui.icon("${remote}"), ui.icon("//127.0.0.1:${canary.addr.port}/x.png"), ui.icon("test.vandal.ftr.Colour", { label: markup }), ui.icon("test.vandal.ftr.Mono"),
        ui.card({ title: markup, icon: "${remote}" }), ui.header({ title: markup, detail: markup, icon: "${remote}" }),
        ui.chart({ title: markup, text: markup, series: [{ label: markup, values: [1, 2] }], max: 2, maxText: markup, span: 2, spanText: markup }),
        ui.meter(0.5, { text: markup }), ui.fields([[markup, markup]]), ui.table([markup], [[markup]]), ui.section(markup, markup),
        { type: "text", text: "extra", style: "color:red", class: "planted", dangerouslySetInnerHTML: { __html: markup } }, "the end");
      export const Paint = { renderAdditionalInfo: () => all, renderField: () => ({ type: "html", html: markup }) };
      export default definePlugin({
        categories: { WallCategory: category({ load: () => [{ selector: "a", attrs: { text: markup } }] }) },
        tasks: { SprayTask: task({ data: z.object({ text: z.string() }), form: () => ["text", { show: all }], ok: () => [] }) },
      });`,
      files: {
        "ftr/Colour.svg": svg,
        "ftr/Mono.svg": svg.replace(
          "PAINT",
          '<circle r="9" fill="currentColor"/>',
        ),
        "PackageP.properties": `Plugin.section = ${markup}`,
        "task/SprayTaskP.properties": [
          "Task.shortName",
          "Task.introText",
          "Field.text.label",
          "Field.text.help",
        ].map((key) => `${key} = ${markup}`).join("\n"),
        "tree/WallsP.properties":
          `Walls.tree0 = t\nWalls.t.level0 = WallCategory\nWalls.background = url(${remote})\nWalls.rootFont = x;background:url(${remote})-bold-15`,
        ...categoryFile(
          "WallCategory",
          `C.pluralCategoryName = ${markup}\nC.icon = test.vandal.ftr.Colour\nT.introText = ${markup}
        T.column0 = text\nT.label.text = ${markup}\nV.field0 = text\nV.method.text = renderer
        V.fieldRenderer = test.vandal.Paint\nV.additionalInfoRenderer = test.vandal.Paint`,
          "test.vandal",
        ),
      },
    });

    await using page = await open(await server.link());
    const places = {
      "item/WallCategory/a": "the end",
      "task/SprayTask": "the end",
      "table/WallCategory": "para",
      "tree/Walls": /url\(/,
      "item/PluginCategory/test.vandal": "What it may do",
    };
    for (const [path, last] of Object.entries(places)) {
      await page.go(path);
      await page.locator("main").getByText(last).first().waitFor();
      await page.waitForLoadState("networkidle");
      const found = await page.evaluate(() => ({
        breached: globalThis.breached ?? false,
        elements: [
          ...document.querySelectorAll(
            ".planted, style, iframe, body script, body link, [onclick], [style*=red]",
          ),
        ].map((e) => e.outerHTML),
        addresses: [...document.querySelectorAll("a[href], img")].map((e) =>
          e.href ?? e.src
        ).filter((url) => !url.startsWith(document.baseURI)),
      }));
      assert.deepEqual(
        found,
        { breached: false, elements: [], addresses: [] },
        path,
      );
    }
    // Opened by itself, an SVG is a document, and the browser reports what the policy stops.
    page.expected.push(/Content Security Policy|sandboxed/, /404/);
    await page.go("icons/test/vandal/ftr/Colour.svg");
    assert.deepEqual(
      await page.evaluate(
        () => [document.documentElement.tagName, globalThis.breached ?? false],
      ),
      ["svg", false],
    );
    assert.deepEqual(visits, []);
  },
  NEEDS,
);
