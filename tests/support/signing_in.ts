// What the tests of signing in share: the routes that a page uses, real codes, and a clock that can be set.
import { globSync } from "node:fs";
import { passwordOf } from "./people.ts";
import { run, scratchFolder } from "./scratch.ts";

const installed = (name) =>
  globSync(`/usr/lib/*/${name}`)[0] ?? `/usr/lib/${name}`;
export const PAM_OATH = installed("security/pam_oath.so");
export const FAKETIME = installed("faketime/libfaketimeMT.so.1");

/** The code that an authenticator app would show, `seconds` from now. */
export async function appCode(secret, seconds = 0) {
  const now = `--now=@${Math.floor(Date.now() / 1000) + seconds}`;
  return (await run(["oathtool", "--totp", "--base32", now, secret])).stdout
    .trim();
}

/** `env` gives a server a clock that `setAhead` moves. Its timers are left alone. */
export function serverClock() {
  const scratch = scratchFolder();
  const file = `${scratch.path}/offset`;
  const setAhead = (seconds) => {
    Deno.writeTextFileSync(
      `${file}.new`,
      `${seconds < 0 ? "" : "+"}${seconds}\n`,
    );
    Deno.renameSync(`${file}.new`, file);
  };
  setAhead(0);
  return {
    setAhead,
    env: {
      LD_PRELOAD: FAKETIME,
      FAKETIME_TIMESTAMP_FILE: file,
      FAKETIME_NO_CACHE: "1",
      FAKETIME_DONT_FAKE_MONOTONIC: "1",
      FAKETIME_DISABLE_SHM: "1",
      NO_FAKE_STAT: "1",
    },
    [Symbol.asyncDispose]: () => Promise.resolve(scratch[Symbol.dispose]()),
  };
}

/** Makes the requests that the page makes, with a cookie of its own. A refusal throws the error's `args`. */
export function pageless(machine) {
  const origin = new URL(machine.url).origin;
  let cookie = "";
  async function post(path, body, { stopsAtWait = false } = {}) {
    const response = await fetch(`${machine.url}session/${path}`, {
      method: "POST",
      headers: { origin, cookie },
      body: JSON.stringify(body),
    });
    cookie = response.headers.get("set-cookie")?.split(";")[0] ?? cookie;
    const reply = await response.json();
    const { conversation, prompt } = reply.next ?? {};
    if (prompt?.kind === "wait" && !stopsAtWait) {
      return post(path, { conversation, answer: "" });
    }
    if (response.ok) return reply;
    throw Object.assign(new Error(reply.args.reason), reply.args);
  }
  const factors = (action, more) => post("factors", { action, ...more });
  return {
    post,
    factors,
    token: () => cookie.split("=")[1],
    socket: () => machine.socket({ headers: { origin, cookie } }),
    signIn: (username, password = passwordOf(username)) =>
      post("say", { username, password }),
    answer: ({ next: { conversation } }, answer) =>
      post("say", { conversation, answer }),
    /** Turns an app on with the code of half a minute ago, which leaves the present code and the next unused. */
    async addApp() {
      const { secret } = await factors("beginApp");
      const add = async () =>
        factors("addApp", { code: await appCode(secret, -30) });
      // The half minute may end while the code is on its way.
      const { codes } = await add().catch(add);
      return { secret, codes };
    },
  };
}
