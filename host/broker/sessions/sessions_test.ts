import * as fc from "fast-check";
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
  using sessions = new Sessions({ now });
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
  let [told, grants] = [0, []];
  using sessions = new Sessions({
    identities: { get: () => identity },
    grantsOf: () => grants,
    onChange: () => told++,
  });
  await sessions.actor(
    sessions.open({ name: "lim", identity, via: "password" }, {}),
  );
  const counts = [];
  for (
    const change of [{}, { grants: ["one"] }, {}, { barred: true }, {}]
  ) {
    identity = { ...identity, ...change };
    grants = change.grants ?? grants;
    await sessions.review();
    counts.push(told);
  }
  assert.deepEqual(counts, [0, 1, 1, 2, 2]);
});

test("no sequence of events revives a session, outlasts its lifetime or raises its rights", async () => {
  const events = fc.constantFrom(
    "use",
    "wait",
    "reset",
    "own reset",
    "failed own reset",
    "promote",
    "demote",
    "lock",
    "unlock",
  );
  await fc.assert(
    fc.asyncProperty(
      fc.boolean(),
      fc.array(events, { maxLength: 12 }),
      async (isAdministrator, sequence) => {
        const { now, pass } = clock();
        let identity = {
          name: "lim",
          uid: 5,
          isAdministrator,
          passwordMark: 0,
        };
        using sessions = new Sessions({
          identities: { get: () => identity },
          grantsOf: () => [],
          lifetimeHours: 1,
          now,
        });
        const token = sessions.open(
          { name: "lim", identity, via: "password" },
          { browser: true },
        );
        let isOver = false;
        for (const event of sequence) {
          if (event === "wait") pass(1250);
          const happen = () =>
            identity = {
              ...identity,
              ...event.endsWith("reset") &&
                { passwordMark: identity.passwordMark + 1 },
              ...event.endsWith("mote") &&
                { isAdministrator: event === "promote" },
              ...event.endsWith("lock") && { barred: event === "lock" },
            };
          if (event.includes("own") && !isOver) {
            // A step that fails has set nothing, so the new password is someone else's doing.
            await sessions.settingPassword(token, () => {
              happen();
              void sessions.review();
              return Promise.resolve({ failure: event.startsWith("failed") });
            });
          } else happen();
          await sessions.review();
          isOver ||= now() > 3600_000 ||
            ["reset", "failed own reset", "lock"].includes(event) ||
            (event === "demote" && isAdministrator);
          const actor = await sessions.actor(token).catch(({ code }) => code);
          assert.equal(sessions.list().length, isOver ? 0 : 1);
          if (isOver) assert.equal(actor, "unauthorized");
          else {assert.deepEqual(
              [actor.rights.isAdministrator, actor.isProved],
              [isAdministrator, now() === 0],
            );}
        }
      },
    ),
    { seed: 16, numRuns: 300 },
  );
});

test("a run's ticket has only the proof that its session had when the run began", async () => {
  const { now, pass } = clock();
  using sessions = new Sessions({ now });
  const token = sessions.open({ name: "root", via: "link" }, { browser: true });
  const early = sessions.extend(token);
  pass(301);
  const actors = await Promise.all(
    [early, token, sessions.extend(token)].map((one) => sessions.actor(one)),
  );
  assert.deepEqual(actors.map(({ isProved }) => isProved), [
    true,
    false,
    false,
  ]);
});
