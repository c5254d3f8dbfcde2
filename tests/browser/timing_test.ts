// What a person does while the server's answer, or its goodbye, is still on the way.
import { assert, shared, test, until } from "@tickbird/testing";
import { sharedBrowser } from "../support/browser.ts";
import { needs } from "../support/needs.ts";
import { startPractice } from "../support/server.ts";

const NEEDS = needs("browser");
const open = sharedBrowser();
const practice = shared(() => startPractice());

/** In the page, `hold(type)` keeps back the socket's events of that type until `release()`. */
function holdEvents() {
  const held = [];
  let heldType;
  globalThis.hold = (type) => heldType = type;
  globalThis.release = () => {
    heldType = undefined;
    for (const event of held.splice(0)) {
      globalThis.socket[`on${event.type}`](event);
    }
  };
  globalThis.WebSocket = class extends WebSocket {
    constructor(url) {
      super(url);
      globalThis.socket = this;
      for (const type of ["message", "close"]) {
        this.addEventListener(type, (event) => {
          if (type !== heldType) return;
          event.stopImmediatePropagation();
          held.push(event);
          globalThis.onHeld?.(event);
        });
      }
    }
  };
}

async function visit(path) {
  const page = await open(await (await practice()).link());
  await page.addInitScript(holdEvents);
  await page.go(path);
  return page;
}

test("nothing is sent on a socket that is closing", async () => {
  await using page = await visit("table/UserAccountCategory");
  await page.row("badger").waitFor();
  await page.evaluate("hold('close'); socket.close()");
  await page.link("Open badger").click();
  await page.see("Loading…");
  await page.evaluate("release()");
  await page.getByRole("heading", { name: "User badger" }).waitFor();
}, NEEDS);

test("a second click reverses an order that has not yet come", async () => {
  await using page = await visit("table/UserAccountCategory");
  await page.row("badger").waitFor();
  await page.evaluate("hold('message')");
  await page.button("ID").click();
  await page.button("ID").click();
  await page.evaluate("release()");
  await page.locator("[aria-sort=descending]", { hasText: "ID" }).waitFor();
}, NEEDS);

test("Enter takes the marked suggestion, wherever it has moved", async () => {
  const { admin } = await practice();
  await admin.run("DefineGroupTask", { name: "moth2" });
  await using page = await visit("task/ModifyUserAccountTask?item=badger");
  const option = (name) => page.getByRole("option", { name });
  await page.field("Groups").fill("moth");
  await option("moth2").waitFor();
  await page.keyboard.press("ArrowDown");
  await admin.run("DefineGroupTask", { name: "moth1" });
  await option("moth1").waitFor();
  await page.keyboard.press("Enter");
  assert.deepEqual(
    await page.locator(".chip", { hasText: "moth" }).allInnerTexts(),
    ["moth2"],
  );
}, NEEDS);

test("a placeholder that is fading in is no fault of contrast", async () => {
  await using page = await visit("table/UserAccountCategory");
  await page.row("badger").waitFor();
  await page.evaluate("hold('message')");
  await page.link("Open badger").click();
  await page.locator(".loading").evaluate((loading) => {
    for (const animation of loading.getAnimations()) {
      animation.pause();
      animation.currentTime = 500;
    }
  });
  await page.audit("main");
}, NEEDS);

test(
  "an answer does not move a button away from a click that has begun",
  async () => {
    await using page = await visit("task/DefineGroupTask");
    const preview = page.button("Preview");
    await preview.waitFor();
    await page.evaluate(
      "hold('message'); globalThis.answered = new Promise((resolve) => globalThis.onHeld = ({ data }) => data.includes('secrets') && resolve()); 0",
    );
    await page.field("Group name").fill("not a name");
    await page.evaluate("answered");
    const { x, y } = await preview.boundingBox();
    await page.mouse.move(x + 20, y + 3);
    await page.mouse.down();
    await page.evaluate(
      "release(); new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn)))",
    );
    await page.mouse.up();
    await until(async () => (await preview.boundingBox()).y > y + 3);
    assert.equal(await preview.getAttribute("aria-expanded"), "true");
  },
  NEEDS,
);
