import { assert, test } from "@tickbird/testing";
import { RequestRate } from "./request_rate.ts";

/** How many requests pass before one is refused. */
function passing(rate, client) {
  for (let count = 0; count < 50_000; count++) {
    try {
      rate.count(client);
    } catch ({ code }) {
      assert.equal(code, "throttled");
      return count;
    }
  }
}

test("each address and each person has a burst and a rate, which refusals do not lower", () => {
  let now = 0;
  const rate = new RequestRate(() => now);
  const clients = [
    { address: "office" },
    { address: "home" },
    { address: "office", user: "ada" },
    { address: "office", user: "office" },
  ];
  const all = () => clients.map((client) => passing(rate, client));
  assert.deepEqual(all(), [2000, 2000, 20_000, 20_000]);
  assert.equal(passing(rate, { address: "home", user: "ada" }), 0);
  for (let more = 0; more < 500; more++) assert.deepEqual(all(), [0, 0, 0, 0]);
  now += 1000;
  assert.deepEqual(all(), [100, 100, 1000, 1000]);
  now += 86_400_000;
  assert.deepEqual(all(), [2000, 2000, 20_000, 20_000]);
});

test("past 10,000 clients the quietest is forgotten, and not one who keeps asking", () => {
  const rate = new RequestRate(() => 0);
  const [quiet, loud] = [{ address: "quiet" }, { address: "loud" }];
  for (const client of [loud, quiet]) passing(rate, client);
  for (let n = 0; n < 10_000; n++) {
    rate.count({ address: `${n}` });
    if (n % 1000 === 0) assert.equal(passing(rate, loud), 0);
  }
  assert.deepEqual([passing(rate, loud), passing(rate, quiet)], [0, 2000]);
});
