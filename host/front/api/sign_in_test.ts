import { assert, test } from "@tickbird/testing";
import { Connection } from "./connection.ts";
import { openActions } from "./sign_in.ts";

test("identify renews a token, and is answered even if the token is dead", async () => {
  const calls = [];
  const broker = {
    call(...call) {
      calls.push(call);
      return Promise.reject(new Error("The session has ended"));
    },
  };
  using connection = new Connection({ broker, token: "t" });
  const catalog = { machine: {} };
  const reply = await openActions.identify.handle("", { catalog, connection });
  assert.equal(reply.type, "server");
  assert.deepEqual(calls, [["session", { token: "t", renew: true }]]);
});
