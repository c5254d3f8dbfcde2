import { assert, test } from "@tickbird/testing";
import { OneTimeSecrets } from "./one_time.ts";
import { Sessions } from "./sessions.ts";
import { Throttle } from "./throttle.ts";

function clock() {
  let seconds = 0;
  return { now: () => seconds * 1000, pass: (more) => seconds += more };
}

test("a token lasts 300 s from its last use, and a browser's session longer", async () => {
  const { now, pass } = clock();
  const sessions = new Sessions({ now });
  const open = (browser) =>
    sessions.open({ name: "root", via: "link" }, {
      address: "127.0.0.1",
      browser,
    });
  const [token, cookie] = [open(false), open(true)];
  for (let uses = 0; uses < 3; uses++) {
    pass(299);
    await sessions.actor(token);
  }
  pass(299);
  await sessions.actor(token, { renew: false });
  pass(2);
  await assert.rejects(sessions.actor(token), { code: "unauthorized" });
  await sessions.actor(cookie);
  pass(12 * 3600 + 1);
  await assert.rejects(sessions.actor(cookie), { code: "unauthorized" });
});

test("a one-time secret works once, and only in time", () => {
  const { now, pass } = clock();
  const secrets = new OneTimeSecrets(30_000, now);
  for (const secret of ["first", "second"]) secrets.add(secret);
  pass(30);
  assert.deepEqual([
    secrets.take("first"),
    secrets.take("first"),
    secrets.take("unknown"),
  ], [true, false, false]);
  pass(1);
  assert.equal(secrets.take("second"), false);
});

test("five failures block an address for a while, even when they are sent at once", async () => {
  const { now, pass } = clock();
  const throttle = new Throttle(now);
  let guesses = 0;
  const attempt = (address, works) =>
    throttle.attempt(
      { address, username: "ann" },
      () => Promise.resolve(works ? "in" : void guesses++),
    );
  await Promise.allSettled(
    Array.from({ length: 20 }, () => attempt("a", false)),
  );
  assert.equal(guesses, 5);
  await assert.rejects(attempt("a", true), { code: "throttled" });
  assert.equal(await attempt("b", true), "in");
  pass(301);
  assert.equal(await attempt("a", true), "in");
});

test("signing in to one's own account buys no more guesses at another", async () => {
  const throttle = new Throttle();
  const attempt = (username) =>
    throttle.attempt(
      { address: "a", username },
      () => Promise.resolve(username === "own" || undefined),
    );
  for (let round = 0; round < 5; round++) {
    await attempt("own");
    await attempt("root");
  }
  await assert.rejects(attempt("root"), { code: "throttled" });
});

test("a review tells of a session only if it has ended or its rights differ", async () => {
  let identity = { name: "lim", uid: 5, isAdministrator: false };
  let told = 0;
  const sessions = new Sessions({
    identities: { get: () => identity },
    grantsOf: () => [],
    onChange: () => told++,
  });
  await sessions.actor(
    sessions.open({ name: "lim", identity, via: "password" }, {}),
  );
  const counts = [];
  for (
    const change of [{}, { isAdministrator: true }, {}, { barred: true }, {}]
  ) {
    identity = { ...identity, ...change };
    await sessions.review();
    counts.push(told);
  }
  assert.deepEqual(counts, [0, 1, 1, 2, 2]);
});
