// The page that shows a new token, in real Chromium.
import { assert, test } from "@tickbird/testing";
import { sharedBrowser } from "../support/browser.ts";
import { needs } from "../support/needs.ts";
import { startPractice } from "../support/server.ts";

const open = sharedBrowser();

test(
  "a new token is shown until the page is left, and the browser stores it nowhere",
  async () => {
    await using practice = await startPractice();
    await using page = await open(await practice.link());
    await page.go("table/TokenCategory");
    await page.link("Make API Token").click();
    await page.field("Name").fill("monitoring");
    await page.field("Expires").fill("soon");
    await page.see("Give a span such as");
    await page.field("Expires").fill("90d");
    await page.field("Read-only").check();
    await page.button("Make token").click();
    const shown = page.getByText(/^tickbird_[0-9a-f]{48}$/);
    const secret = await shown.innerText();

    // Its use draws the page again, which must not take the token away.
    const body = { action: "list", category: "TokenCategory" };
    assert.equal(
      (await practice.rest("sysadm/items", { auth: secret, body })).status,
      200,
    );
    await page.see("127.0.0.1");
    assert.equal(await shown.innerText(), secret);
    const stored = await page.evaluate(() =>
      JSON.stringify([localStorage, sessionStorage, history.state])
    );
    assert.ok(!stored.includes(secret));
    await page.reload();
    await page.see("It is shown only once");
    assert.equal(await shown.count(), 0);
  },
  needs("browser"),
);
