// Forms, Guides and results, in real Chromium.
import { Buffer } from "node:buffer";
import { generateKeyPairSync } from "node:crypto";
import { assert, shared, test, until } from "@tickbird/testing";
import { sharedBrowser } from "../support/browser.ts";
import { needs } from "../support/needs.ts";
import { scratchFolder } from "../support/scratch.ts";
import {
  EXAMPLE,
  startPractice,
  startServer,
  TICKBIRD,
} from "../support/server.ts";

const NEEDS = needs("browser");
const open = sharedBrowser();
const practice = shared(() => startPractice({ plugins: [EXAMPLE] }));

async function visit(path, options) {
  const page = await open(await (await practice()).link(), options);
  await page.go(path);
  return page;
}

test("the demo says that it is a practice machine", async () => {
  using folder = scratchFolder();
  await using server = await startServer({
    folder: folder.path,
    command: [...TICKBIRD, "demo"],
  });
  await using page = await open(server.firstLink);
  await page.see("This is a practice machine");
  await page.getByRole("link", { name: "Cluster" }).waitFor();
}, NEEDS);

test(
  "Form and Guide share their data, and the Guide's pages follow the answers",
  async () => {
    const { read } = await practice();
    await using page = await visit("task/DefineExampleTask");
    const next = async (heading) => {
      await page.button("Next").click();
      if (heading) await page.getByRole("heading", { name: heading }).waitFor();
    };
    await page.field("Site").fill("Annex");
    await page.button("Guide").click();
    assert.equal(await page.field("Site").inputValue(), "Annex");
    await next("What is it called?");
    await next();
    await page.getByRole("dialog").waitFor();
    await page.audit();
    await page.button("Stay and fix").click();
    await page.see("Name is required.");
    await next();
    await page.button("Go on anyway").click();
    await page.getByRole("heading", { name: "What is it?" }).waitFor();

    await next();
    await page.see("Type is required.");
    assert.equal(
      await page.getByRole("dialog").count(),
      0,
      "this page cannot be passed over",
    );
    await page.field("Type").selectOption("Printer");
    await page.see("Step 3 of 5");
    await until(async () =>
      await page.title() === "Define a Printer: Step 3 of 5"
    );
    await next("About the printer");
    await page.field("Pages per minute").fill("fast");
    await page.see("Pages per minute must be a number.");
    await page.field("Pages per minute").fill("12");
    await page.field("Takes its time from").pressSequentially("kitc");
    await page.getByRole("option", { name: "kitchen" }).click();
    await next("Anything else?");
    await page.field("Installed on").fill("2030-01-31");
    await page.field("Notes").fill("two\nlines");
    await page.field("Read only").check();

    await page.button("OK").click();
    await page.getByRole("heading", { name: "What is it called?" }).waitFor();
    await page.field("Name").pressSequentially("Ink_jet-1");
    assert.equal(await page.field("Name").inputValue(), "nkjet-1");
    await page.button("Form").click();
    assert.equal(await page.field("Pages per minute").inputValue(), "12");
    await page.button("OK").click();
    await page.see("The example nkjet-1 was defined.");
    assert.deepEqual(
      JSON.parse(read("/var/lib/tickbird-example/nkjet-1.Printer")),
      {
        ...{
          site: "Annex",
          pagesPerMinute: 12,
          clock: "kitchen",
          installed: "2030-01-31",
          notes: "two\nlines",
        },
      },
    );
  },
  NEEDS,
);

test(
  "the preview is copied, and OK asks again if the plan has changed",
  async () => {
    const { read, write } = await practice();
    await using page = await visit("task/ModifyUserAccountTask", {
      permissions: ["clipboard-read", "clipboard-write"],
    });
    await page.field("User").fill("vole");
    await page.keyboard.press("Enter");
    await page.keyboard.press("Enter");
    await page.field("Groups").fill("birds");
    await page.keyboard.press("Enter");
    await page.button("Preview").click();
    await page.see("Join a group");
    await page.button("Copy").click();
    await page.see("The commands are copied.");
    assert.match(
      await page.evaluate(() => navigator.clipboard.readText()),
      /^\/usr\/sbin\/usermod .*--append --groups=birds -- vole\n$/,
    );

    await page.field("Full name").fill("Water Vole");
    await page.see("Set the full name");
    write("/etc/group", read("/etc/group").replace(/^birds:.*/m, "$&,vole"));
    await page.button("OK").click();
    await page.see("The commands have changed since they were shown.");
    assert.equal(await page.getByText("Join a group").count(), 0);
    assert.doesNotMatch(read("/etc/passwd"), /Water Vole/);
    await page.button("OK").click();
    await page.see("The account vole was changed.");
  },
  NEEDS,
);

test("a run is undone from its result, and from Activity", async () => {
  const { admin, read } = await practice();
  await using page = await visit("task/DefineGroupTask?name=climbers");
  const undo = async () => {
    await page.button("Undo").click();
    await page.getByRole("dialog").getByText(/groupdel/).waitFor();
    await page.audit();
    await page.getByRole("dialog").getByRole("button", { name: "Undo" })
      .click();
    await page.see("The change was undone.");
  };
  await page.button("OK").click();
  await undo();
  await page.goBack();
  await page.see("This was undone.");

  await page.getByRole("link", { name: "Activity" }).click();
  await page.field("Filter").fill("jumpers");
  await admin.run("DefineGroupTask", { name: "jumpers" });
  await page.getByRole("row").filter({ hasText: "jumpers" }).getByRole("link", {
    name: "Define Group",
    exact: true,
  }).click();
  await undo();
  assert.doesNotMatch(read("/etc/group"), /climbers|jumpers/);
}, NEEDS);

test(
  "a long run streams, survives a closed tab and is cancelled; a failed one is tried again",
  async () => {
    let address;
    {
      await using first = await visit("task/SelfTestTask?item=plotter");
      await first.see("This cannot be undone.");
      await first.field("Seconds").fill("600");
      await first.button("OK").click();
      await first.see("procs");
      address = /run\/\w+/.exec(first.url())[0];
    }
    await using page = await visit(address);
    await page.button("Cancel the run").click();
    await page.see("Every finished step was reversed.");

    await page.go("task/SelfTestTask?item=plotter");
    await page.field("Seconds").fill("1");
    await page.getByLabel("Fail at the end").check();
    await page.button("OK").click();
    await page.see("/bin/false failed with exit code 1");
    await page.audit();
    await page.link("Change it and try again").click();
    assert.equal(await page.field("Seconds").inputValue(), "1");
    await page.getByLabel("Fail at the end").uncheck();
    await page.button("OK").click();
    await page.see("plotter has passed its self-test.");
  },
  NEEDS,
);

test(
  "a file is checked row by row before it is imported, and no secret is stored in the browser",
  async () => {
    await using page = await visit("task/ImportUsersTask");
    const choose = (text) =>
      page.field("CSV file").setInputFiles({
        name: "people.csv",
        mimeType: "text/csv",
        buffer: Buffer.from(text),
      });
    await choose("user,password\nwren,canary-1\nyak,canary-2");
    await page.getByRole("row").filter({ hasText: "already a user yak" })
      .waitFor();
    await choose("user,password\nwren,canary-1\nlark,canary-2");
    await page.getByRole("row").filter({ hasText: "lark" }).waitFor();
    assert.doesNotMatch(
      await page.evaluate(() => JSON.stringify([sessionStorage, localStorage])),
      /file|canary/,
    );
    await page.button("OK").click();
    await page.see("2 accounts were created.");

    await page.go("task/SetPasswordTask?item=wren");
    await page.field("New password").fill("canary-3");
    assert.doesNotMatch(
      await page.evaluate(() => JSON.stringify([sessionStorage, localStorage])),
      /canary/,
    );
  },
  NEEDS,
);

test("an API key is registered and revoked on its own page", async () => {
  const pem = generateKeyPairSync("rsa", { modulusLength: 2048 }).publicKey
    .export({ type: "spki", format: "pem" });
  await using page = await visit("table/KeyCategory");
  await page.link("Register API Key").click();
  await page.field("Public key").fill("ssh-rsa AAAA");
  await page.see("not a public key in PEM form");
  await page.field("Public key").fill(pem);
  await page.field("Nickname").fill("nightly");
  await page.button("OK").click();
  await page.link("Go to API keys").click();
  await page.row("nightly").getByRole("checkbox").check();
  await page.link("Revoke API Key").click();
  await page.button("Revoke").click();
  await page.see("The key can no longer sign in.");
}, NEEDS);
