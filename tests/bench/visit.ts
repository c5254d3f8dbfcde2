// One person's visit to either console's table of accounts, in a browser with an empty cache.
import { passwordOf } from "../support/machine.ts";
import { pause } from "./figures.ts";

export const CONSOLES = {
  tickbird: {
    path: "table/UserAccountCategory",
    user: "#username",
    password: "#password",
    submit: "[type=submit]",
  },
  cockpit: {
    path: "users",
    user: "#login-user-input",
    password: "#login-password-input",
    submit: "#login-button",
  },
};

/** Runs in the page. A time is that of the click, or of the frame that first shows a name. */
function watchPage() {
  if (top !== globalThis) return;
  const wanted = new Set(["user000001", "aardvark"]);
  const note = (what) => console.debug(`moment ${what} ${Date.now()}`);
  addEventListener("click", () => note("click"), true);
  function read({ textContent }) {
    for (const name of wanted) {
      if (textContent.includes(name) && wanted.delete(name)) {
        requestAnimationFrame(() => note(name));
      }
    }
  }
  const observer = new MutationObserver((records) =>
    records.forEach(({ addedNodes, target, type }) =>
      type === "childList" ? addedNodes.forEach(read) : read(target)
    )
  );
  // Cockpit draws in frames, whose documents come and go.
  setInterval(() => {
    for (const frame of [globalThis, ...Array.from(frames)]) {
      observer.observe(frame.document, {
        childList: true,
        characterData: true,
        subtree: true,
      });
    }
  }, 20);
}

export async function visit({ browser, arena }, name) {
  const { path, user, password, submit } = CONSOLES[name];
  const relay = arena.relays[name];
  const context = await browser.newContext({
    viewport: { width: 1280, height: 800 },
    locale: "en-US",
  });
  const moments = new Map();
  const moment = (what) =>
    moments.getOrInsertComputed(what, () => {
      const awaited = Promise.withResolvers();
      Deno.unrefTimer(
        +setTimeout(
          () => awaited.reject(new Error(`${name} never showed ${what}`)),
          180_000,
        ),
      );
      return awaited;
    });
  context.on("console", (message) => {
    const [, what, time] = /^moment (\w+) (\d+)$/.exec(message.text()) ?? [];
    if (what) moment(what).resolve(+time);
  });
  await context.addInitScript(watchPage);
  const page = await context.newPage();
  relay.bytes = 0;
  await page.goto(relay.url + path);
  await page.fill(user, "ada");
  await page.fill(password, passwordOf("ada"));
  // Chromium is still busy with the new tab, which a person's typing outlasts.
  await pause(1000);
  await page.click(submit, { noWaitAfter: true });
  const signInMs = await moment("user000001").promise -
    await moment("click").promise;
  return {
    page,
    signInMs,
    kilobytes: relay.bytes / 1000,
    /** From the moment that `useradd` replaced /etc/passwd. */
    async outsideChangeMs() {
      const changed = 1000 *
        await arena.sh("useradd -M aardvark; stat -c %.3Z /etc/passwd");
      const shown = await moment("aardvark").promise;
      await page.close();
      await arena.sh("userdel aardvark");
      return shown - changed;
    },
    [Symbol.asyncDispose]: () => context.close(),
  };
}
