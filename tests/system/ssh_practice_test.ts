// The SSH server plugin on the demo's machine, where there is no sshd to ask.
import { existsSync } from "node:fs";
import { assert, test } from "@tickbird/testing";
import { readFolder } from "../../host/broker/files/read_folder.ts";
import { inProduct } from "../../host/cli/places/paths.ts";
import { startPractice } from "../support/server.ts";

const MAIN = "/etc/ssh/sshd_config";
const OWN = `${MAIN}.d/00-tickbird.conf`;

test("under --root the settings are read from the files, changed and undone", async () => {
  const files = Object.fromEntries(
    [...readFolder(inProduct("plugins/ssh/practice"))]
      .map(([path, bytes]) => [path, new TextDecoder().decode(bytes)]),
  );
  await using practice = await startPractice({ files });
  const { admin, read, root } = practice;
  const setting = async (key) => {
    const { value, source } = await admin.attrs("SshSettingCategory", key);
    return [value, source];
  };
  const before = read(MAIN);
  assert.deepEqual(await setting("port"), ["22", `${MAIN}:4`]);
  assert.deepEqual(await setting("permitrootlogin"), [
    "prohibit-password",
    undefined,
  ]);

  const run = await admin.tasks("run", {
    task: "ConfigureSshServerTask",
    data: { passwordAuthentication: "no", port: 2222 },
    revertAfter: 0,
  });
  assert.match(run.warning, /way in over SSH: .*aardvark/);
  assert.doesNotMatch(run.warning, /badger|dingo/);
  assert.deepEqual(await setting("port"), ["2222", `${OWN}:3`]);
  assert.equal(read(MAIN), before.replace("Port 22", "#Port 22"));
  await admin.undo(run);
  assert.deepEqual([read(MAIN), existsSync(root + OWN)], [before, false]);
});
