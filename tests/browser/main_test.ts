// The main job in real Chromium, with real PAM and the real tools.
import { assert, shared, test, until } from "@tickbird/testing";
import { sharedBrowser } from "../support/browser.ts";
import { passwordOf, startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";
import { freePort, startNginx } from "../support/nginx.ts";

const NEEDS = needs("root", "browser");
const open = sharedBrowser();
const sharedMachine = shared(startMachine);
const UNAUTHORIZED = /status of 401/;
const OFFLINE = /ERR_CONNECTION|ERR_EMPTY|WebSocket connection/;

test("from the printed link to a new user who can sign in", async () => {
  const machine = await sharedMachine();
  await using page = await open(machine.firstLink);
  await page.getByRole("navigation").getByRole("link", { name: "Users" })
    .click();
  await page.row("ada").getByText("Administrator").waitFor();

  await page.link("Define User Account").click();
  await page.field("User name").pressSequentially("ada");
  await page.see("There is already a user ada.");
  await page.field("User name").pressSequentially("m");
  await page.getByText("There is already").waitFor({ state: "detached" });
  await page.button("OK").click();
  await page.see("Password is required.");
  await page.keyboard.type("Hand-me: 1");
  await page.field("Full name").fill("<img src=x> 李");
  await page.button("OK").dblclick();
  await page.see("The account adam is ready.");
  assert.equal(await machine.sh("stat -c %U /home/adam"), "adam");
  assert.equal(
    (await machine.root.list("ActivityCategory", { filter: "adam" })).length,
    1,
  );
  await page.link("Go to Users").click();
  await page.row("adam").getByText("<img src=x> 李").waitFor();

  await Promise.all([
    page.waitForEvent("load"),
    page.button("Sign out").click(),
  ]);
  await page.signIn("adam", "Hand-me: 1");
  await page.getByRole("link", { name: "My account" }).click();
  await page.getByRole("heading", { name: "User adam" }).waitFor();
  assert.equal(
    await page.getByRole("navigation").getByRole("link", { name: "Users" })
      .count(),
    0,
  );
  await page.getByRole("link", { name: /Needs a privilege/ }).first()
    .click();
  await page.see("adam lacks the privilege tickbird.accounts.");
}, NEEDS);

test(
  "an account made in a terminal appears, and the browser has sent nothing for it",
  async () => {
    const machine = await sharedMachine();
    await using page = await open(await machine.link());
    const sent = [];
    page.on(
      "websocket",
      (socket) => socket.on("framesent", ({ payload }) => sent.push(payload)),
    );
    await page.clock.install();
    await page.go("table/UserAccountCategory");
    await page.link("Define User Account").waitFor();
    await page.row("lim").waitFor();
    // The table asks a second time, once it knows its height.
    await until(() =>
      sent.filter((text) =>
        /"view":"table"/.test(text) && /UserAccountCategory/.test(text)
      ).length > 1
    );
    await page.clock.runFor(1000);
    page.on(
      "request",
      (request) =>
        request.url().includes("/icons/") || sent.push(request.url()),
    );
    const before = sent.length;
    await page.clock.runFor(600_000);
    await machine.sh("useradd outsider");
    await page.row("outsider").waitFor();
    await machine.sh("userdel outsider");
    await page.row("outsider").waitFor({ state: "detached" });
    assert.deepEqual([before > 0, sent.slice(before)], [true, []]);
  },
  NEEDS,
);

test(
  "a link opened signed out leads there after sign-in, and a used one says so",
  async () => {
    const machine = await sharedMachine();
    await using page = await open(`${machine.url}link/used`);
    page.expected.push(UNAUTHORIZED);
    await page.see("That link was already used");
    await page.go("item/UserAccountCategory/lim");
    await page.signIn("ada", "wrong");
    await page.see("The user name or password is wrong");
    await page.audit();
    await page.signIn("ada", passwordOf("ada"));
    await page.getByRole("heading", { name: "User lim" }).waitFor();
    assert.equal(await page.evaluate(() => document.cookie), "");
  },
  NEEDS,
);

test("an expired password is changed at sign-in", async () => {
  const machine = await sharedMachine();
  await machine.addUser("stale");
  await machine.sh("chage -d 0 stale");
  await using page = await open(machine.url);
  page.expected.push(UNAUTHORIZED);
  await page.signIn("stale", passwordOf("stale"));
  await page.see("You are required to change your password");
  assert.equal(
    await page.field("Current password").inputValue(),
    passwordOf("stale"),
  );
  const answer = async (label, text) => {
    if (text) await page.field(label).fill(text);
    await page.field(label).press("Enter");
  };
  for (const again of ["Wholly: different 43", "Wholly: different 42"]) {
    await answer("Current password");
    await answer("New password", "Wholly: different 42");
    await answer("Retype new password", again);
    if (again.endsWith("3")) await page.see("passwords do not match");
  }
  await page.see("Limited access");
  await machine.as("stale", "Wholly: different 42");

  await machine.sh("usermod -L stale");
  await page.button("Sign in").waitFor();
}, NEEDS);

for (
  const [timezoneId, name] of [["Pacific/Kiritimati", "east"], [
    "Pacific/Pago_Pago",
    "west",
  ]]
) {
  test(
    `an expiry date is the same day with browser and server in ${timezoneId}`,
    async () => {
      await using machine = await startMachine({
        env: { TZ: timezoneId },
        prepare:
          `useradd ${name}; ln -sf /usr/share/zoneinfo/${timezoneId} /etc/localtime`,
      });
      await using page = await open(machine.firstLink, { timezoneId });
      await page.go(`task/SetExpiryTask?item=${name}`);
      await page.field("Account expires").fill("2030-01-01");
      await page.button("OK").click();
      await page.locator("dd", { hasText: "2030-01-01" }).waitFor();
      assert.equal((await machine.entry("shadow", name))[7], "21915");
      await page.go(`task/SetExpiryTask?item=${name}`);
      assert.equal(
        await page.field("Account expires").inputValue(),
        "2030-01-01",
      );
    },
    NEEDS,
  );
}

test(
  "it says when it is offline, reconnects by itself, and keeps what was typed",
  async () => {
    await using machine = await startMachine();
    await using page = await open(`${machine.url}task/DefineUserAccountTask`);
    page.expected.push(OFFLINE);
    await page.signIn("ada", passwordOf("ada"));
    await page.field("Full name").fill("Patient");
    await page.field("User name").fill("patient");
    await page.field("Password").fill("Still here");

    await machine.signal("KILL");
    await page.see("Offline.");
    assert.ok(await page.button("OK").isDisabled());
    await until(async () => (await machine.processes()).length === 0);
    await machine.startAgain(["--listen", new URL(machine.url).host]);
    await page.button("Sign in").waitFor();
    await page.signIn("ada", passwordOf("ada"));
    await page.button("OK").click();
    await page.see("The account patient is ready.");
    await machine.as("patient", "Still here");

    await page.link("Go to Users").click();
    await machine.signal(
      "KILL",
      (await machine.processes()).find(({ args }) => args.includes("front.js"))
        .pid,
    );
    await machine.sh("useradd meanwhile");
    await page.row("meanwhile").waitFor();
    assert.equal(await page.getByText("Offline.").count(), 0);
  },
  NEEDS,
);

test("every address that it listens on works in a browser", async () => {
  await using machine = await startMachine();
  await machine.signal("TERM");
  await machine.exited;
  const { output } = await machine.startAgain([
    "--tls",
    "--listen",
    "127.0.0.1:0",
    "--listen",
    "127.0.0.9:0",
  ]);
  const urls = [...output.stdout.matchAll(/Listening on (\S+)/g)].map((
    [, url],
  ) => url);
  for (const url of [...urls, urls[0].replace("127.0.0.1", "localhost")]) {
    await using page = await open(`${url}table/UserAccountCategory`, {
      ignoreHTTPSErrors: true,
    });
    await page.signIn("ada", passwordOf("ada"));
    await page.row("lim").waitFor();
    assert.equal((await page.context().cookies())[0].secure, true);
  }
}, NEEDS);

test(
  "behind nginx with TLS at a deep sub-path it works with --public-url, and otherwise names that flag",
  async () => {
    const port = freePort();
    const publicUrl = `https://localhost:${port}/tools/tickbird/`;
    await using machine = await startMachine();
    await startNginx(machine, { port, tls: true });
    {
      await using lost = await open(publicUrl, { ignoreHTTPSErrors: true });
      lost.expected.push(/status of 404|MIME type/);
      await lost.see("start it with --public-url");
    }
    const signIn = `curl -sk -X POST -H 'Origin: ${
      new URL(publicUrl).origin
    }' ${publicUrl}session`;
    assert.match(await machine.sh(signIn), /--public-url/);

    await machine.signal("TERM");
    await machine.exited;
    const { firstLink } = await machine.startAgain([
      "--listen",
      new URL(machine.url).host,
      "--public-url",
      publicUrl,
    ]);
    assert.ok(firstLink.startsWith(publicUrl));
    await using page = await open(`${publicUrl}item/GroupCategory/sudo`, {
      ignoreHTTPSErrors: true,
    });
    await page.signIn("ada", passwordOf("ada"));
    await page.link("ada").click();
    await page.waitForURL(/\/ada$/);
    await page.reload();
    await page.getByRole("heading", { name: "User ada" }).waitFor();
    assert.equal(
      page.url(),
      `${publicUrl}item/tickbird.accounts.category.UserAccountCategory/ada`,
    );
    const [{ path, secure }] = await page.context().cookies();
    assert.deepEqual([path, secure], ["/tools/tickbird/", true]);
  },
  needs("root", "browser", "nginx", "curl", "openssl"),
);
