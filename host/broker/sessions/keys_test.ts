import { assert, test } from "@tickbird/testing";
import { scratchFolder } from "../../../tests/support/scratch.ts";
import { openState } from "../database/state.ts";
import { Grants } from "../rights/grants.ts";
import { fingerprintOfToken, Keys } from "./keys.ts";

const PAST = "2020-01-01T00:00:00.000Z";
const TOKEN = {
  fingerprint: fingerprintOfToken("secret"),
  user: "ada",
  isToken: true,
};

test("what has expired is not honoured, although it has not been removed yet", async () => {
  using folder = scratchFolder();
  using state = openState(folder.path);
  const keys = new Keys(state.database, () => {});
  keys.put(TOKEN);
  assert.deepEqual([keys.ofToken("secret"), keys.holds(TOKEN)], [TOKEN, true]);
  keys.put({ ...TOKEN, expires: PAST });
  assert.deepEqual([keys.ofToken("secret"), keys.holds(TOKEN)], [
    undefined,
    false,
  ]);

  const grants = new Grants(state.database, () => {});
  const grant = {
    kind: "user",
    grantee: "ada",
    id: 1000,
    item: "",
    isLocal: 1,
  };
  grants.add({ ...grant, privilege: "lasting" });
  grants.add({ ...grant, privilege: "brief", expires: PAST });
  const held = await grants.heldBy({ name: "ada", uid: 1000, gids: [] });
  assert.deepEqual(held.map(({ privilege }) => privilege), ["lasting"]);
});

test("a busy key's use is written once, and changes nobody's rights", () => {
  using folder = scratchFolder();
  using state = openState(folder.path);
  const told = [];
  const keys = new Keys(
    state.database,
    () => told.push("change"),
    () => told.push("use"),
  );
  keys.put(TOKEN);
  for (let n = 0; n < 100; n++) keys.noteUse(TOKEN, "192.0.2.1");
  assert.deepEqual(told, ["change", "use"]);
  assert.equal(keys.lastUseOf(TOKEN).lastAddress, "192.0.2.1");
});
