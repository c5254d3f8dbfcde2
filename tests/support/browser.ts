import axe from "axe-core";
import { chromium } from "playwright-core";
import { chromiumPath } from "./needs.ts";
import { assert, shared } from "./runner.ts";

export async function launchBrowser() {
  const args = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
  ];
  const browser = await chromium.launch({ executablePath: chromiumPath, args });
  return { browser, [Symbol.asyncDispose]: () => browser.close() };
}

/** Axe would measure the contrast of a placeholder that is halfway through fading in. */
function endFading() {
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(".late { animation: none !important }");
  document.adoptedStyleSheets.push(sheet);
}

/**
 * Opens a page. When it is disposed, it fails the test for any console error, CSP report or request
 * to another host, unless a pattern in `page.expected` matches it.
 */
export async function openPage(browser, url, options = {}) {
  const context = await browser.newContext({
    viewport: { width: 1280, height: 800 },
    locale: "en-US",
    ...options,
  });
  const page = await context.newPage();
  const complaints = [];
  page.setDefaultTimeout(20_000);
  // Chromium is told to report choosers only when the first listener comes, and that takes a moment.
  page.on("filechooser", () => {});
  context.on(
    "console",
    (message) => message.type() === "error" && complaints.push(message.text()),
  );
  context.on("weberror", (event) => complaints.push(event.error().stack));
  context.on("request", (request) => {
    const { hostname, protocol } = new URL(request.url());
    if (
      protocol !== "blob:" && !/^(127\.|localhost$|\[::1\]$)/.test(hostname)
    ) complaints.push(`requested ${request.url()}`);
  });
  await page.goto(url);
  const base = await page.evaluate(() => document.baseURI);
  return Object.assign(page, {
    expected: [],
    go: (path) => page.goto(base + path),
    see: (text) =>
      page.getByText(text).filter({ visible: true }).first().waitFor(),
    button: (name) => page.getByRole("button", { name, exact: true }),
    link: (name) =>
      page.locator("main").getByRole("link", { name, exact: true }),
    field: (label) => page.getByLabel(label, { exact: true }),
    row: (name) =>
      page.getByRole("row").filter({
        has: page.getByRole("link", { name: `Open ${name}`, exact: true }),
      }),
    async signIn(username, password) {
      await page.field("User name").fill(username);
      await page.field("Password").fill(password);
      await page.keyboard.press("Enter");
    },
    /** Fails for anything that axe finds serious. */
    async audit(within = "html") {
      if (!await page.evaluate("!!window.axe")) {
        await page.evaluate(axe.source);
        await page.evaluate(endFading);
      }
      const { violations } = await page.evaluate(
        `axe.run("${within}", { preload: false, resultTypes: ["violations"] })`,
      );
      const serious = violations.filter(({ impact }) =>
        impact === "serious" || impact === "critical"
      );
      assert.deepEqual(
        serious.map(({ id, nodes }) =>
          `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`
        ),
        [],
        page.url(),
      );
    },
    async [Symbol.asyncDispose]() {
      await context.close();
      assert.deepEqual(
        complaints.filter((text) =>
          !page.expected.some((pattern) => pattern.test(text))
        ),
        [],
      );
    },
  });
}

/** Gives a file's tests one Chromium, and a function that opens pages in it. */
export function sharedBrowser() {
  const launched = shared(launchBrowser);
  return async (url, options) =>
    openPage((await launched()).browser, url, options);
}
