// A file's diff, and the countdown of a change that must be kept, in real Chromium.
import { assert, shared, test, until } from "@tickbird/testing";
import { sharedBrowser } from "../support/browser.ts";
import { FILES } from "../support/files_plugin.ts";
import { needs } from "../support/needs.ts";
import { startPractice } from "../support/server.ts";

const NEEDS = needs("browser");
const FILE = "/srv/conf/f";
const SAFE = "# Who may come in\nallow everyone\nlog yes\n";
const RISKY = "# Who may come in\nallow <b>nobody</b>\nlog yes\n";
const open = sharedBrowser();
const practice = shared(() =>
  startPractice({ plugins: [FILES], files: { [FILE.slice(1)]: SAFE } })
);

async function fillIn(machine) {
  machine.write(FILE, SAFE);
  const page = await open(await machine.link());
  await page.go("task/RiskyTask");
  await page.getByLabel("Name").fill("f");
  await page.getByLabel("Text").fill(RISKY);
  return page;
}

test(
  "the preview shows a diff, and Keep on another page keeps the change",
  async () => {
    const machine = await practice();
    await using page = await fillIn(machine);
    await page.getByText("Preview", { exact: true }).click();
    await page.locator(".diff", { hasText: "allow <b>nobody</b>" }).waitFor();
    await page.audit();
    await page.getByLabel("Revert unless I keep it").selectOption("300");
    await page.button("OK").click();
    await page.getByRole("timer").filter({ hasText: /^(4:\d\d|5:00)$/ })
      .waitFor();
    await page.go("table/UserAccountCategory");
    await page.getByRole("timer").waitFor();
    await page.audit();
    const [{ id: run }] = (await machine.admin.view("probation")).pending;
    await page.button("Keep").click();
    await page.getByRole("timer").waitFor({ state: "detached" });
    const { probation } = await machine.admin.tasks("status", { run });
    assert.deepEqual([probation.state, machine.read(FILE)], ["kept", RISKY]);
  },
  NEEDS,
);

test("Revert now puts the file back", async () => {
  const machine = await practice();
  await using page = await fillIn(machine);
  await page.button("OK").click();
  await until(() => machine.read(FILE) === RISKY);
  await page.button("Revert now").click();
  await page.see("This was not kept, and has been reverted.");
  assert.equal(machine.read(FILE), SAFE);
  await page.locator(".steps").getByText("Reversed").waitFor();
}, NEEDS);

test("what a failed rollback left stands only until its revert", async () => {
  const machine = await practice();
  machine.write(FILE, SAFE);
  const { run } = await machine.admin.tasks("run", {
    task: "RiskyTask",
    data: {
      name: "f",
      text: RISKY,
      middle: "true",
      back: "false",
      then: "false",
    },
  }).catch((error) => error);
  await using page = await open(await machine.link());
  await page.go(`run/${run}`);
  await page.see("Still stands");
  await page.button("Revert now").click();
  const attempt = page.link(/could not be reverted/);
  await attempt.waitFor();
  assert.equal(await page.getByText(/still stand/i).count(), 0);
  await page.audit();
  await attempt.click();
  await page.see("Undo: Risky Edit");
  assert.equal(machine.read(FILE), SAFE);
}, NEEDS);

test(
  "a page that can make no new connection cannot keep, and goes on counting",
  async () => {
    const machine = await practice();
    await using page = await fillIn(machine);
    await page.button("OK").click();
    const timer = page.getByRole("timer");
    await timer.waitFor();
    await page.evaluate(() => {
      globalThis.WebSocket = class extends WebSocket {
        constructor(url) {
          super(url);
          this.close();
        }
      };
    });
    page.expected.push(/WebSocket/);
    await page.button("Keep").click();
    await page.see("A new connection does not get through");
    const shown = await timer.textContent();
    await until(async () => await timer.textContent() !== shown);
    await page.button("Revert now").click();
    await until(() => machine.read(FILE) === SAFE);
  },
  NEEDS,
);
