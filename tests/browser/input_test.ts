// What a person has typed or selected, as other people and the browser's own buttons meet it.
import { assert, shared, test, until } from "@tickbird/testing";
import { sharedBrowser } from "../support/browser.ts";
import { needs } from "../support/needs.ts";
import { startPractice } from "../support/server.ts";

const NEEDS = needs("browser");
const USERS = "UserAccountCategory";
const open = sharedBrowser();
const practice = shared(() => startPractice());

async function visit(path) {
  const page = await open(await (await practice()).link());
  await page.go(path);
  return page;
}

async function newUser(userName, more) {
  const { admin } = await practice();
  await admin.run("DefineUserAccountTask", {
    userName,
    password: "x",
    ...more,
  });
  return admin;
}

test("a Form left open applies only the person's own changes", async () => {
  const admin = await newUser("stale", { groups: ["sudo"], fullName: "Old" });
  await admin.run("DefineGroupTask", { name: "mine" });
  await admin.run("DefineGroupTask", { name: "theirs" });
  await using page = await visit("task/ModifyUserAccountTask?item=stale");
  await page.field("Full name").fill("Oops");
  await page.field("Full name").fill("Old");
  await page.field("Groups").pressSequentially("mine");
  await page.getByRole("option", { name: "mine" }).click();
  await page.button("Preview").click();
  await page.see("--groups=mine");
  await admin.run("ModifyUserAccountTask", {
    groups: ["theirs"],
    fullName: "New",
  }, "stale");
  await page.button("OK").click();
  await page.see("The account stale was changed.");
  const { fullName, groupCount, group1, group2 } = await admin.attrs(
    USERS,
    "stale",
  );
  assert.deepEqual([fullName, groupCount, group1, group2], [
    "New",
    3,
    "mine",
    "theirs",
  ]);
}, NEEDS);

test(
  "a half-typed date or a slip in a number is an error, and clears nothing",
  async () => {
    const admin = await newUser("dated", { expires: "2130-01-02" });
    await using page = await visit("task/SetExpiryTask?item=dated");
    const date = page.field("Account expires");
    const complaint = page.getByText("must be a date such as");
    await date.press("Backspace");
    await page.field("Warn this long before").fill("1e");
    await page.button("OK").click();
    await complaint.waitFor();
    await page.see("must be a number");
    assert.equal((await admin.attrs(USERS, "dated")).expires, "2130-01-02");

    await page.field("Warn this long before").fill("1");
    await date.focus();
    for (
      const key of ["ArrowRight", "Backspace", "ArrowRight", "Backspace"]
    ) await page.keyboard.press(key);
    await complaint.waitFor({ state: "detached" });
    await page.keyboard.press("2");
    await complaint.waitFor();
    await page.keyboard.press("Backspace");
    await page.button("OK").click();
    await page.see("The expiry of dated was set.");
    assert.equal((await admin.attrs(USERS, "dated")).expires, undefined);
  },
  NEEDS,
);

test(
  "a restored draft is announced, and can be discarded for good",
  async () => {
    await using page = await visit("task/DefineGroupTask");
    const notice = page.getByText("What you typed here earlier");
    await page.field("Group name").fill("drafted");
    assert.equal(await notice.count(), 0);
    await page.reload();
    await notice.waitFor();
    assert.equal(await page.field("Group name").inputValue(), "drafted");
    await page.audit();
    await page.button("Discard it").click();
    await until(async () => await page.field("Group name").inputValue() === "");
    await page.reload();
    assert.deepEqual([
      await page.field("Group name").inputValue(),
      await notice.count(),
    ], ["", 0]);
  },
  NEEDS,
);

test(
  "Back turns a Guide's page, and Cancel and OK leave none of them behind",
  async () => {
    await using page = await visit(`table/${USERS}`);
    const next = async (step) => {
      await page.button("Next").click();
      await page.see(`Step ${step} of 4`);
    };
    const begin = async () => {
      await page.link("Define User Account").click();
      await page.button("Guide").click();
      await page.field("User name").fill("guided");
      await next(2);
      await page.field("Password").fill("x");
      await next(3);
    };
    await begin();
    await page.goBack();
    await page.see("Step 2 of 4");
    assert.equal(await page.field("Password").inputValue(), "x");
    await page.button("Previous").click();
    await page.see("Step 1 of 4");
    await page.goForward();
    await page.see("Step 2 of 4");
    await page.button("Cancel").click();
    await begin();
    await next(4);
    await page.button("OK").click();
    await page.see("The account guided is ready.");
    await page.goBack();
    await page.row("guided").waitFor();
  },
  NEEDS,
);

test(
  "a selection loses the rows that are hidden, and survives Back",
  async () => {
    await using page = await visit(`table/${USERS}`);
    for (const name of ["aardvark", "badger"]) {
      await page.row(name).getByRole(
        "checkbox",
      ).check();
    }
    await page.link("Delete User Account").click();
    await page.button("Delete").waitFor();
    await page.goBack();
    await page.see("2 selected");
    await page.getByPlaceholder("Filter").fill("badger");
    await page.see("1 selected");
    await until(async () =>
      (await page.link("Delete User Account").getAttribute("href")).endsWith(
        "Task?item=badger",
      )
    );
    await page.getByRole("button", { name: /^System/ }).click();
    await page.getByText("1 selected").waitFor({ state: "detached" });
  },
  NEEDS,
);

test("Activity fits a small laptop's screen", async () => {
  await newUser("logged");
  await using page = await visit("table/ActivityCategory");
  await page.setViewportSize({ width: 1024, height: 700 });
  await page.see("logged");
  assert.equal(
    await page.getByRole("grid").evaluate((grid) =>
      grid.scrollWidth - grid.clientWidth
    ),
    0,
  );
}, NEEDS);

test(
  "a run that its plugin fails shows its Item, and claims no step as standing",
  async () => {
    await using server = await startPractice({
      plugins: [{
        manifest: {
          name: "test.vain",
          categories: { UnitCategory: {} },
          permissions: {
            commands: { start: { program: "/bin/true", underRoot: [] } },
          },
        },
        files: { "task/StartTaskP.properties": "" },
        code: `export default definePlugin({
        categories: { UnitCategory: category({ load: () => [{ selector: "pump", attrs: {} }] }) },
        tasks: { StartTask: task({ data: z.object({}), ok: ({ runPriv }) => [runPriv("start")], result: () => ({ category: "test.vain.category.UnitCategory", selectors: ["pump"] }) }) },
        verifyRun: () => "It did not start.",
      });`,
      }],
    });
    const { run } = await server.admin.run("test.vain.task.StartTask").catch((
      error,
    ) => error);
    await using page = await open(await server.link());
    await page.go(`run/${run}`);
    await page.see("It did not start.");
    await page.getByRole("link", { name: /pump/ }).waitFor();
    assert.equal(await page.getByText(/still stand|had finished/i).count(), 0);
  },
  NEEDS,
);
