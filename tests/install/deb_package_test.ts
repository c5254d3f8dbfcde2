// The Debian package's whole life, in a container that has no network and cannot see the checkout.
import { join } from "node:path";
import { assert, test, until } from "@tickbird/testing";
import { inProduct } from "../../host/cli/places/paths.ts";
import { sharedBrowser } from "../support/browser.ts";
import { startBareContainer } from "../support/container.ts";
import { passwordOf } from "../support/machine.ts";
import { needs } from "../support/needs.ts";
import { run } from "../support/scratch.ts";

const open = sharedBrowser();
const CONFIG = "/etc/tickbird/tickbird.conf";

async function buildDeb(folder, revision) {
  const { code, stdout, stderr } = await run(
    [
      Deno.execPath(),
      "task",
      "-q",
      "package",
      "--out",
      folder,
      "--compress=none",
      `--revision=${revision}`,
    ],
    { cwd: inProduct() },
  );
  assert.equal(code, 0, stderr);
  return stdout.trim().split("\n").at(-1);
}

/** The manual's one block of shell that has these words. */
function fromManual(words) {
  const manual = Deno.readTextFileSync(inProduct("docs/installing.md"));
  const blocks = [...manual.matchAll(/```sh\n([^]*?)```/g)].map(([, code]) =>
    code
  );
  return `sudo() { "$@"; }\n${blocks.find((code) => code.includes(words))}`;
}

test("the Debian package", async ({ step }) => {
  await using box = await startBareContainer();
  const { sh, attempt, folder } = box;
  const asAda = (words, password = passwordOf("ada")) =>
    attempt(`tickbird ${words} --user ada`, {
      input: `${password}\nA long password\n`,
    });
  const journal = (flags = "") =>
    sh(`journalctl --sync; journalctl -q -t tickbird -o cat ${flags}`);
  const mainPid = () => sh("systemctl show -P MainPID tickbird");

  await step(
    "installs and starts, with the front as the service user",
    async () => {
      await buildDeb(join(folder, "dist"), 1);
      await sh(`cd ${folder}\n${fromManual("apt install")}`);
      assert.equal(await sh("systemctl is-enabled tickbird"), "enabled");
      assert.equal(
        await sh("ps -o user=,group= -p $(pgrep -f 'front[.]js') | xargs"),
        "tickbird tickbird",
      );
      assert.equal(await sh("stat -c %a /var/lib/tickbird"), "700");
      assert.equal(
        await sh("find /usr/lib/tickbird ! -type l -perm /022 -o ! -user root"),
        "",
      );
      assert.match(
        await sh("tickbird doctor"),
        /ok +PAM +the service tickbird admits/,
      );
      assert.match(
        await sh(
          "source /usr/share/bash-completion/completions/tickbird; complete -p tickbird",
        ),
        /_tickbird/,
      );
    },
  );

  await step("signs in through its PAM service, and adds a user", async () => {
    assert.equal((await asAda("task list", "wrong")).code, 3);
    const { code, stderr } = await asAda(
      "task run DefineUserAccountTask userName=newbie",
    );
    assert.equal(code, 0, stderr);
    assert.match(await sh("id newbie"), /^uid=/);
    assert.match(await sh("journalctl -q -o cat"), /pam_unix\(tickbird:auth\)/);
  });

  await step(
    "logs with priorities, and keeps sign-in links out of the journal",
    async () => {
      assert.match(
        await journal("-p warning"),
        /^failed sign-in from 127.0.0.1 as ada: PAM's auth rules say: Authentication failure$/m,
      );
      assert.match(
        await journal("-p info..info"),
        /^Listening on http:\/\/127.0.0.1:12150\/$/m,
      );
      assert.doesNotMatch(await journal(), /\/link\//);
    },
  );

  await step(
    "lets an ordinary user write and test a plugin, which root approves",
    async () => {
      const written = await sh("runuser -l lim -c 'bash -e'", {
        input: `export NO_COLOR=1\n${fromManual("plugin new")}`,
      });
      assert.match(written, /notes has no faults.*ok \| 1 passed/s);
      await sh(`cd ~lim\n${fromManual("plugin approve")}`);
      await until(() => sh("tickbird task show AddNotesTask"));
      await sh("tickbird task run AddNotesTask name=first text=Hello");
      assert.match(
        await sh("tickbird items list NotesCategory"),
        /first +Hello/,
      );
    },
  );

  await step(
    "names a mistake in its configuration, and does not loop on it",
    async () => {
      await sh(`echo 'lisen = 1' >>${CONFIG}`);
      assert.notEqual((await attempt("systemctl restart tickbird")).code, 0);
      assert.match(
        await journal("-p err"),
        /tickbird.conf:\d+: there is no key lisen/,
      );
      assert.equal(
        await sh("systemctl show -P ActiveState tickbird"),
        "failed",
      );
      await sh(`sed -i '$d' ${CONFIG}`);
    },
  );

  await step(
    "serves a browser over TLS, configured as the manual says",
    async () => {
      await sh(fromManual("0.0.0.0"));
      await sh(
        `sed -i 's/:[0-9]*$/:12150/' /etc/systemd/system/test-relay.service
      systemctl daemon-reload; systemctl try-restart test-relay.service`,
      );
      const url = box.url.replace("http:", "https:");
      await using page = await open(`${url}table/UserAccountCategory`, {
        ignoreHTTPSErrors: true,
      });
      await page.signIn("ada", passwordOf("ada"));
      await page.row("newbie").waitFor();
      assert.match(await sh("tickbird doctor"), /ok +Certificate +valid until/);
    },
  );

  await step(
    "keeps its state and configuration through an upgrade",
    async () => {
      const kept = () => sh(`cat ${CONFIG} /var/lib/tickbird/certificate.pem`);
      const before = [await kept(), await mainPid()];
      await sh(`apt-get install -y ${await buildDeb(folder, 2)}`);
      assert.match(await sh("dpkg-query -W tickbird"), /-2$/);
      assert.equal(await kept(), before[0]);
      await until(async () => !["0", before[1]].includes(await mainPid()));
      await sh("systemctl start tickbird");
      assert.match(
        await sh("tickbird items list NotesCategory"),
        /first +Hello/,
      );
      assert.match(await sh("tickbird items list ActivityCategory"), /newbie/);
    },
  );

  await step("starts at boot", async () => {
    await attempt("systemctl reboot");
    await box.bootAgain();
    assert.match(await sh("tickbird items list NotesCategory"), /first +Hello/);
  });

  await step("keeps its state when removed, and not when purged", async () => {
    const left = async () =>
      (await attempt(
        "ls -d {/etc,/etc/pam.d,/run,/usr/bin,/usr/lib,/var/cache,/var/lib}/tickbird",
      )).stdout;
    await sh("apt-get remove -y tickbird");
    assert.equal(await sh("pgrep '^(deno|tickbird|tb-)' || true"), "");
    assert.equal(
      await left(),
      "/etc/pam.d/tickbird\n/etc/tickbird\n/var/lib/tickbird\n",
    );
    await sh("apt-get purge -y tickbird");
    assert.equal(await left(), "");
    assert.equal(await sh("find /etc/systemd -name 'tickbird*'"), "");
  });
}, needs("container", "browser", "npm", "dpkg-deb"));
