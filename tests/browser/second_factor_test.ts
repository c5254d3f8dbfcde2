// Enrolling and using second factors in Chromium, with its virtual authenticator.
import { assert, shared, test, until } from "@tickbird/testing";
import { sharedBrowser } from "../support/browser.ts";
import { passwordOf, startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";
import { freePort, startNginx } from "../support/nginx.ts";
import { appCode, FAKETIME, serverClock } from "../support/signing_in.ts";

const NEEDS = needs("root", "browser", "oathtool", "nginx", FAKETIME);
const open = sharedBrowser();
const clock = shared(() => Promise.resolve(serverClock()));
const world = shared(async () => {
  const port = freePort();
  const proxied = `http://localhost:${port}/tools/tickbird/`;
  const machine = await startMachine({
    flags: ["--second-factor", "administrators", "--public-url", proxied],
    env: (await clock()).env,
  });
  await startNginx(machine, { port });
  return { ...machine, proxied };
});

/** A page with a device that holds passkeys. The addresses of a page behind a proxy have its prefix. */
async function visit(url) {
  const page = await open(url);
  page.expected.push(/status of 40[013]/);
  const tools = await page.context().newCDPSession(page);
  await tools.send("WebAuthn.enable");
  const { authenticatorId } = await tools.send(
    "WebAuthn.addVirtualAuthenticator",
    {
      options: {
        protocol: "ctap2",
        transport: "internal",
        hasResidentKey: true,
        hasUserVerification: true,
        isUserVerified: true,
      },
    },
  );
  return Object.assign(page, {
    /** Has the device claim no user verification, whatever it is asked. */
    skipVerification: (isBadUV) =>
      tools.send("WebAuthn.setResponseOverrideBits", {
        authenticatorId,
        isBadUV,
      }),
    forgeSignatures: (isBogusSignature) =>
      tools.send("WebAuthn.setResponseOverrideBits", {
        authenticatorId,
        isBogusSignature,
      }),
    leave: () =>
      Promise.all([page.waitForEvent("load"), page.button("Sign out").click()]),
    isIn: () =>
      page.getByRole("navigation").getByRole("group").first().waitFor(),
  });
}

async function saveCodes(page) {
  const codes = page.getByRole("dialog").getByRole("listitem");
  await codes.first().waitFor();
  await page.audit();
  const saved = await codes.allTextContents();
  await page.button("I have saved them").click();
  return saved;
}

test(
  "a passkey signs in by itself, by name and through nginx, until the account is locked",
  async () => {
    const machine = await world();
    await using page = await visit(machine.url);
    await page.button("Use a passkey").click();
    await page.see(
      "Passkeys do not work on an IP address. Open this page at http://localhost:",
    );

    await page.goto(machine.proxied);
    await page.signIn("lim", passwordOf("lim"));
    await page.getByRole("link", { name: "My account" }).click();
    await page.getByRole("navigation").getByRole("link", {
      name: "Second factors",
    }).click();
    await page.button("Add a passkey").click();
    await page.field("Name").fill("Work <laptop>");
    await page.keyboard.press("Enter");
    await saveCodes(page);
    await page.see("Work <laptop>");
    await page.audit();

    for (
      const url of [
        machine.proxied,
        machine.url.replace("127.0.0.1", "localhost"),
      ]
    ) {
      await page.context().clearCookies();
      await page.goto(url);
      await page.button("Use a passkey").click();
      await page.isIn();
    }
    await page.context().clearCookies();
    await page.goto(machine.proxied);
    const refusals = async () =>
      (await machine.journal()).match(
        /as lim: the passkey was not accepted.*/g,
      ) ?? [];
    await page.forgeSignatures(true);
    await page.button("Use a passkey").click();
    await page.see("not one that this server accepts");
    await page.reload();
    await page.skipVerification(true);
    await page.button("Use a passkey").click();
    await page.see("not one that this server accepts");
    await until(async () => (await refusals()).length === 2);
    assert.match((await refusals())[1], /verification/i);

    // Without user verification, it still serves as the second factor.
    await page.signIn("lim", passwordOf("lim"));
    await page.field("Recovery code").waitFor();
    await page.button("Use a passkey").click();
    await page.isIn();

    await page.skipVerification(false);
    await machine.sh("usermod -L lim");
    await page.button("Use a passkey").click();
    await page.see("This account may not sign in");
  },
  NEEDS,
);

test(
  "an administrator must enrol, and later proves again who they are",
  async () => {
    const machine = await world();
    const { setAhead } = await clock();
    await using page = await visit(`${machine.proxied}task/MakeTokenTask`);
    await page.signIn("ada", passwordOf("ada"));
    await page.getByRole("heading", { name: "Set up a second factor" })
      .waitFor();
    await page.button("Set up an app").click();
    await page.getByRole("img", { name: /QR code/ }).waitFor();
    await page.reload();
    await page.button("Set up an app").waitFor();
    await page.audit();
    await page.button("Set up an app").click();
    const secret = (await page.locator(".app-secret").textContent()).replaceAll(
      " ",
      "",
    );
    await page.field("Code that the app shows").fill("12345");
    await page.keyboard.press("Enter");
    await page.see("The code is wrong");
    await page.audit();
    await page.field("Code that the app shows").fill(await appCode(secret));
    await page.keyboard.press("Enter");
    const [recoveryCode] = await saveCodes(page);
    await page.field("Name").fill("nightly");

    setAhead(301);
    try {
      await page.locator("main [type=submit]").click();
      const dialog = page.getByRole("dialog", {
        name: "Confirm that it is you",
      });
      await dialog.getByLabel("Password").fill(passwordOf("ada"));
      await page.keyboard.press("Enter");
      const code = dialog.getByLabel("Code from your app, or a recovery code");
      await code.fill(await appCode(secret, 30));
      await page.keyboard.press("Enter");
      await page.see("its clock and the server's differ");
      await page.see("is about 5 min ahead of this device");
      await page.audit();
      await code.fill(recoveryCode);
      await page.keyboard.press("Enter");
      await page.see("Copy this now");
    } finally {
      setAhead(0);
    }
  },
  NEEDS,
);
