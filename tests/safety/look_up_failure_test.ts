import { assert, test } from "@tickbird/testing";
import { startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";

test(
  "a name service that fails costs nobody a grant or a session",
  async () => {
    await using machine = await startMachine();
    await machine.grant("dana", "modifyGroup");
    const dana = await machine.as("dana");
    const grants = () =>
      machine.root.call("sysadm/items", {
        action: "list",
        category: "GrantCategory",
      });

    await machine.sh(`mount --bind /bin/false /usr/bin/getent
    sed -i '/^dana:/s/::/:Dana:/' /etc/passwd`);
    await assert.rejects(dana.tasks("list"), {
      message: /Cannot look up accounts/,
    });
    await machine.sh("umount -l /usr/bin/getent");

    await dana.tasks("list");
    assert.equal((await grants()).total, 1);
  },
  needs("root"),
);
