// What a person typed outlasts the death of the broker, the front or the plugin, whenever that comes.
import { assert, test, until } from "@tickbird/testing";
import { sharedBrowser } from "../support/browser.ts";
import { passwordOf, startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";
import {
  arm,
  commandsThatRan,
  find,
  restart,
  TRIPWIRE,
} from "../support/tripwire.ts";

const open = sharedBrowser();

for (const victim of ["plugin", "front", "broker"]) {
  test(
    `a Form keeps what was typed when the ${victim} is killed: while typing, on OK, and in its own run`,
    async () => {
      await using machine = await startMachine({ prepare: TRIPWIRE });
      await using page = await open(machine.url);
      page.expected.push(/ERR_CONNECTION|ERR_EMPTY_RESPONSE|WebSocket/);
      let answering;
      page.on(
        "websocket",
        (socket) => socket.on("framereceived", () => answering = socket),
      );
      await page.signIn("ada", passwordOf("ada"));
      await page.button("Sign in").waitFor({ state: "detached" });
      await page.go("task/DefineUserAccountTask");

      let server = machine;
      const typed = {};
      const type = (label, text) => page.field(label).fill(typed[label] = text);
      const pidOf = async (name) =>
        (await until(() => find(machine, name))).pid;

      /** Waits until the victim is back, and the page works again. */
      async function recover(pid) {
        await until(async () => (await find(machine, victim))?.pid !== pid);
        if (victim === "broker") {
          server = await restart(machine);
          await page.button("Sign in").waitFor();
          await page.signIn("ada", passwordOf("ada"));
          await page.button("Sign in").waitFor({ state: "detached" });
        }
        const root = await until(() => server.starter());
        await until(() => root.list("UserAccountCategory"));
        await until(() => !answering.isClosed());
      }

      async function assertKept() {
        for (const [label, text] of Object.entries(typed)) {
          assert.equal(await page.field(label).inputValue(), text, label);
        }
      }

      await type("User name", "zoe");
      await type("Password", "Still here: 1");
      let pid = await pidOf(victim);
      await machine.signal("KILL", pid);
      await recover(pid);
      await assertKept();

      // The plugin is held, so that OK is surely unanswered when the blow falls.
      await type("Full name", "Zoë O'Patient");
      pid = await pidOf(victim);
      await machine.signal("STOP", await pidOf("plugin"));
      await page.button("OK").click();
      await machine.signal("KILL", pid);
      await recover(pid);
      await assertKept();
      assert.deepEqual(await commandsThatRan(machine), []);

      // The first command waits until the page shows the run, and then fails.
      pid = await pidOf(victim);
      await arm(
        machine,
        "before-1",
        `timeout 60 sh -c 'until [ -e /srv/go ]; do sleep 0.05; done'; kill -KILL ${pid}; exit 1`,
      );
      await page.button("OK").click();
      await page.see("Running.");
      await machine.sh("touch /srv/go");
      await recover(pid);
      await page.see(victim === "broker" ? "The server stopped" : "It failed.");
      await page.link("Change it and try again").click();
      await assertKept();

      await arm(machine, "before-1", "");
      await page.button("OK").click();
      await page.see("The account zoe is ready.");
      assert.equal((await machine.entry("passwd", "zoe"))[4], "Zoë O'Patient");
      await machine.as("zoe", typed.Password);
    },
    needs("root", "browser"),
  );
}
