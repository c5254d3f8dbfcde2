// An Item that someone else changes while its Form is open, in real Chromium.
import { assert, test, until } from "@tickbird/testing";
import { sharedBrowser } from "../support/browser.ts";
import { needs } from "../support/needs.ts";
import { startPractice } from "../support/server.ts";

const JOBS = "ScheduledJobCategory";
const CRONTAB = "/var/spool/cron/crontabs/aardvark";
const open = sharedBrowser();

test("a job that changes under its Form loses neither edit", async () => {
  await using machine = await startPractice({
    files: { [CRONTAB.slice(1)]: "0 1 * * * backup\n" },
  });
  const [selector] = await machine.admin.selectors(JOBS);
  await using page = await open(await machine.link());
  await page.go(`task/ModifyScheduledJobTask?item=${selector}`);
  await page.field("Command").fill("backup --all");
  machine.write(CRONTAB, "0 2 * * * backup\n");
  await until(async () =>
    (await machine.admin.selectors(JOBS))[0] !== selector
  );
  await page.button("Save").click();
  await page.see(`Someone has changed or removed this job in ${CRONTAB}`);
  assert.equal(await page.field("Command").inputValue(), "backup --all");
  assert.equal(machine.read(CRONTAB), "0 2 * * * backup\n");
  await page.audit();

  await page.button("Choose again, and keep what I typed").click();
  await page.locator(".picker input").fill("backup");
  await page.getByRole("option", { name: /backup/ }).click();
  await page.button("Next").click();
  await page.button("Save").click();
  await page.see("The job is saved.");
  assert.equal(machine.read(CRONTAB), "0 2 * * * backup --all\n");

  await assert.rejects(
    machine.admin.run("DeleteScheduledJobTask", {}, selector),
    { code: 409, field: "operands" },
  );
  await assert.rejects(
    machine.admin.run("DeleteScheduledJobTask", {}, "typo.timer"),
    { code: 404 },
  );
}, needs("browser"));
