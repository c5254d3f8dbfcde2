// A plugin that arrives as one file, under the Debian package, and whose program apt then installs.
import { assert, test, until } from "@tickbird/testing";
import { sharedBrowser } from "../support/browser.ts";
import { startContainer } from "../support/container.ts";
import { needs } from "../support/needs.ts";
import { PACKAGE_FOLDER } from "../support/packages.ts";
import { writePlugin } from "../support/scratch.ts";

const open = sharedBrowser();
const PAGE = { kind: "category", name: "TapeCategory" };

const TAPES = {
  manifest: {
    name: "test.tapes",
    categories: { TapeCategory: { everyone: true } },
    tasks: {},
    programs: { "/usr/bin/tapes": { package: "tape-tools" } },
    permissions: {
      queries: { list: { program: "/usr/bin/tapes", args: ["monday"] } },
    },
  },
  code: `export default definePlugin({ categories: { TapeCategory: category({
    load: async ({ query }) => [{ selector: (await query("list")).stdout.trim(), attrs: {} }],
  }) } });`,
};

test(
  "a packed plugin's page offers its program to those who may install it, and then works",
  async () => {
    await using box = await startContainer({
      prepare: `${PACKAGE_FOLDER}
      POSTINST='cp /bin/echo /usr/bin/tapes' offer stable tape-tools 1; publish; apt-get update`,
    });
    const printed = await box.sh(`cd /root
    tickbird plugin pack ${writePlugin(box.folder, TAPES)}
    tickbird plugin install test.tapes-1.tar.gz
    tickbird plugin approve tapes --yes`);
    assert.match(
      printed,
      /(Hash: \w{64})\n.* in \/var\/lib\/tickbird\/registry\/test.tapes\n\1\n.*\n\1\n/s,
    );

    const limited = await box.as("lim");
    const missing = [{ program: "/usr/bin/tapes", package: "tape-tools" }];
    assert.deepEqual(await until(() => limited.view("needs", PAGE)), {
      missing,
    });

    await box.sh("mv /usr/bin/apt-get /usr/bin/apt-get.away");
    assert.deepEqual(await box.root.view("needs", PAGE), { missing });
    await box.sh("mv /usr/bin/apt-get.away /usr/bin/apt-get");

    await using page = await open(await box.link());
    await page.go("table/TapeCategory");
    await page.see("This needs /usr/bin/tapes, from the package tape-tools");
    await page.audit();
    await page.link("Install tape-tools").click();
    assert.equal(await page.field("Packages").inputValue(), "tape-tools");
    await page.see("This cannot be undone.");
    await page.button("Install").click();
    await page.see("Installed tape-tools.");
    await page.getByRole("link", { name: "Tapes", exact: true }).click();
    await page.row("monday").waitFor();
    assert.deepEqual(await limited.view("needs", PAGE), { missing: [] });
  },
  needs("container", "browser"),
);
