// Queries without privileges that ask systemd, over the real system bus.
import { assert, test } from "@tickbird/testing";
import { startContainer } from "../support/container.ts";
import { needs } from "../support/needs.ts";
import { attempt, obedientPlugin } from "../support/third_party.ts";

test(
  "a query without privileges can ask systemd, and cannot command it",
  async () => {
    const systemctl = (...args) => ({ program: "/usr/bin/systemctl", args });
    const queries = {
      show: systemctl("show", "--property=ActiveState", "tickbird"),
      start: systemctl("start", "cron"),
      id: { program: "/usr/bin/id", args: ["-u"] },
    };
    await using box = await startContainer({
      plugins: [obedientPlugin("bus", { permissions: { queries } })],
    });
    const ask = async (name) =>
      (await attempt(box.root, "bus", `return system.query("${name}")`)).value;
    assert.deepEqual(await ask("show"), {
      exitCode: 0,
      stdout: "ActiveState=active\n",
      stderr: "",
    });
    assert.match((await ask("start")).stderr, /denied|authentication required/);
    assert.equal(
      await box.sh("systemctl show -P ActiveState cron"),
      "inactive",
    );
    const uid = Number((await ask("id")).stdout);
    assert.ok(uid > 60_900 && uid < 65_534, "others keep the plugin's own uid");
  },
  needs("container"),
);
