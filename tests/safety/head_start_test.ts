import { assert, test, until } from "@tickbird/testing";
import { childrenOf } from "../support/pressure.ts";
import { startPractice } from "../support/server.ts";

test("signing in starts the page's plugin, and strangers can start no second one", async () => {
  await using server = await startPractice();
  const statuses = [];
  for (const page of ["table/UserAccountCategory", "table/KeyCategory"]) {
    const response = await fetch(`${server.url}session`, {
      method: "POST",
      headers: {
        origin: new URL(server.url).origin,
        referer: server.url + page,
      },
      body: JSON.stringify({ username: "no such person", password: "" }),
    });
    await response.body.cancel();
    statuses.push(response.status);
  }
  assert.deepEqual(statuses, [401, 401]);
  await until(async () =>
    (await childrenOf(server, "tickbird.accounts")).length === 1
  );
  assert.equal((await childrenOf(server, "sandbox.js")).length, 1);
});
