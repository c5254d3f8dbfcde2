import { assert, test } from "@tickbird/testing";
import { sharedBrowser } from "../support/browser.ts";
import { passwordOf, startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";

const open = sharedBrowser();

test(
  "ending a session closes each of its pages at once, and no other's",
  async () => {
    await using machine = await startMachine();
    await using admin = await open(await machine.link());
    await admin.go("table/SessionCategory");
    await admin.row("root from 127.0.0.1").first().waitFor();

    await using lim = await open(machine.url);
    await lim.signIn("lim", passwordOf("lim"));
    await lim.getByRole("link", { name: "My account" }).click();
    await lim.see("Tickbird: Password");
    await lim.link("End session").waitFor();
    await lim.audit();
    const tab = await lim.context().newPage();
    await tab.goto(`${machine.url}table/SessionCategory`);
    await tab.getByRole("link", { name: "Open lim from 127.0.0.1" }).waitFor();
    assert.equal(
      await tab.getByRole("link", { name: /^Open \w+ from/ }).count(),
      1,
    );

    await admin.link("Open lim from 127.0.0.1").click();
    await admin.link("End Session").click();
    await admin.button("End").click();
    await admin.see("The session has ended.");
    for (const page of [lim, tab]) {
      await page.getByLabel("User name", { exact: true }).waitFor();
      assert.equal(
        await page.getByText("127.0.0.1", { exact: true }).filter({
          visible: true,
        }).count(),
        0,
      );
    }
  },
  needs("root", "browser"),
);
