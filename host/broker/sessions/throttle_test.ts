import { assert, fc, test } from "@tickbird/testing";
import { Throttle } from "./throttle.ts";
import { networkOf } from "./throttle_network.ts";

function start() {
  let minutes = 0;
  const throttle = new Throttle(() => minutes * 60_000);
  /** Gives "in", "wrong" or "blocked", or else the result that is not final. */
  const attempt = (address, username, result, more) =>
    throttle.attempt(
      { address, username, ...more },
      () => Promise.resolve(result),
      {
        isFinal: (result) => result === "in",
      },
    ).then((result) => result ?? "wrong", ({ code }) => {
      assert.equal(code, "throttled");
      return "blocked";
    });
  /** Sends so many wrong guesses at once, and counts those that were tried. */
  const guess = async (count, make) =>
    (await Promise.all(Array.from({ length: count }, (_, at) => make(at))))
      .filter((result) => result === "wrong").length;
  return { throttle, attempt, guess, pass: (more) => minutes += more };
}

test("one person's typos block only that name from that address", async () => {
  const { attempt, guess, pass } = start();
  assert.equal(await guess(100, () => attempt("127.0.0.1", "lim")), 5);
  assert.equal(await attempt("127.0.0.1", " LIM", "in"), "blocked");
  assert.equal(await attempt("127.0.0.1", "ada", "in"), "in");
  assert.equal(await attempt("192.0.2.1", "lim", "in"), "in");
  pass(5);
  assert.equal(await attempt("127.0.0.1", "lim", "in"), "in");
});

test("trying many names blocks the sender, and all of an IPv6 /64 is one sender", async () => {
  const { attempt, guess } = start();
  const tried = await guess(200, (at) => attempt(`2001:db8::${at}`, `n${at}`));
  // Three more may be under way when the twenty-fifth fails.
  assert.ok(tried >= 25 && tried <= 28, `${tried}`);
  assert.equal(await attempt("2001:DB8:0:0:ffff::1", "ada", "in"), "blocked");
  assert.equal(await attempt("2001:db8:0:1::1", "ada", "in"), "in");
});

test("guesses at one account from everywhere get one try each, and keep nobody else out", async () => {
  const { attempt, guess } = start();
  await attempt("office", "ada", "in");
  await guess(20, (at) => attempt(`192.0.2.${at}`, "ada"));
  assert.equal(await guess(5, () => attempt("198.51.100.1", "ada")), 1);
  assert.equal(await attempt("hotel", "ada", "in"), "in");
  assert.equal(await guess(4, () => attempt("office", "ada")), 4);
  assert.equal(await attempt("office", "ada", "in"), "in");
});

test("a result that is not final, or another spelling's success, clears nothing", async () => {
  const { attempt } = start();
  for (let round = 0; round < 5; round++) {
    assert.equal(await attempt("a", "ada", "prompt"), "prompt");
    assert.equal(await attempt("a", "ADA", "in"), "in");
    assert.equal(await attempt("a", "ada"), "wrong");
  }
  assert.equal(await attempt("a", "ada", "in"), "blocked");
});

test("codes are limited by account over all addresses, by the minute and by the day", async () => {
  const { attempt, guess, pass } = start();
  const code = (at, result) =>
    attempt(`a${at}`, "ada", result, { isCode: true });
  assert.equal(await guess(50, code), 5);
  assert.equal(await attempt("a0", "ada", "in"), "in");
  assert.equal(await code(99, "in"), "blocked");
  let tried = 5;
  for (let round = 0; round < 20; round++) {
    pass(60);
    tried += await guess(10, code);
  }
  assert.equal(tried, 30);
  pass(4 * 60);
  assert.equal(await code(0, "in"), "in");
  assert.equal(await guess(10, code), 5);
});

test("a slow attempt holds up no other name, and a crowd no familiar address", async () => {
  const { throttle, attempt } = start();
  await attempt("office", "ada", "in");
  const gate = Promise.withResolvers();
  const wait = (address) =>
    throttle.attempt({ address, username: "lim" }, () => gate.promise);
  const slow = [wait("proxy")];
  assert.equal(await attempt("proxy", "ada", "in"), "in");
  slow.push(...Array.from({ length: 63 }, (_, at) => wait(`a${at}`)));
  assert.equal(await attempt("new", "ada", "in"), "blocked");
  const familiar = attempt("office", "ada", "in");
  gate.resolve("in");
  assert.equal(await familiar, "in");
  await Promise.all(slow);
});

test("whatever strangers try, the right password works from another address", async () => {
  const tries = fc.array(
    fc.tuple(fc.nat(12), fc.constantFrom("ada", "ADA", "lim", ""), fc.nat(1)),
    { maxLength: 150, size: "max" },
  );
  await fc.assert(fc.asyncProperty(tries, async (tries) => {
    const { attempt, pass } = start();
    for (const [address, name, minutes] of tries) {
      await attempt(`192.0.2.${address}`, name);
      pass(minutes / 20);
    }
    assert.equal(await attempt("198.51.100.7", "ada", "in"), "in");
  }));
});

test("an address's network does not depend on how it is written", async () => {
  const group = fc.oneof(fc.constant(0), fc.nat(0xffff));
  const groups = fc.array(group, { minLength: 7, maxLength: 7 });
  await fc.assert(fc.property(groups, (rest) => {
    const hex = [0x2001, ...rest].map((group) => group.toString(16));
    const full = hex.map((text) => text.padStart(4, "0")).join(":");
    const short = new URL(`http://[${full}]`).hostname;
    for (const text of [full.toUpperCase(), short, `${full}%eth0`]) {
      assert.equal(networkOf(text), `${hex.slice(0, 4).join(":")}::/64`);
    }
  }));
  await fc.assert(fc.property(fc.ipV4(), (address) => {
    assert.equal(networkOf(address), address);
    assert.equal(networkOf(`::ffff:${address}`), address);
  }));
  await fc.assert(fc.property(fc.ipV6(), (address) => {
    assert.match(networkOf(address), /^(([\da-f]+:){4}:\/64|[\d.]+)$/);
  }));
});
