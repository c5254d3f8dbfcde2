// `npm install -g`, into a scratch prefix.
import { join } from "node:path";
import { assert, test } from "@tickbird/testing";
import { inProduct } from "../../host/cli/places/paths.ts";
import { fillPracticeMachine } from "../../host/cli/launch/practice.ts";
import { needs } from "../support/needs.ts";
import { scratchFolder, shellThrough } from "../support/scratch.ts";
import { startServer } from "../support/server.ts";

const { sh } = shellThrough();

const INSTALL = "npm install -g --prefix prefix --prefer-offline --no-audit";
const command = (folder) => join(folder, "prefix/bin/tickbird");

/** Starts the installed server over TLS, and adds a user with the installed command line. */
async function addsUser(folder, env = {}) {
  const root = join(folder, "machine");
  await fillPracticeMachine(root, [inProduct("plugins/accounts")]);
  await using server = await startServer({
    folder,
    command: ["env", "--chdir", folder, command(folder), "serve"],
    flags: ["--root", root, "--tls"],
    env: { TICKBIRD_CONFIG: "", ...env },
  });
  const program = Deno.readLinkSync(`/proc/${server.pid}/exe`);
  assert.ok(program.startsWith(join(folder, "prefix")), program);
  assert.equal(server.pid, server.child.pid);
  await sh(
    `${
      command(folder)
    } task run DefineUserAccountTask userName=newbie --state state`,
    { cwd: folder, input: "A long password\n", env: { TICKBIRD_CONFIG: "" } },
  );
  assert.match(Deno.readTextFileSync(`${root}/etc/passwd`), /^newbie:/m);
}

test(
  "the packed tarball installs, builds, adds a user and serves plugin authors",
  async () => {
    using scratch = scratchFolder();
    const cwd = scratch.path;
    await sh(`${INSTALL} "./$(npm pack --silent '${inProduct()}')"`, { cwd });
    const { denoDir } = JSON.parse(await sh(`${Deno.execPath()} info --json`));
    await addsUser(cwd, {
      XDG_CACHE_HOME: join(cwd, "cache"),
      DENO_DIR: denoDir,
    });
    assert.match(
      await sh(
        `for verb in new check test; do ${
          command(cwd)
        } plugin $verb notes; done`,
        {
          cwd,
          env: { TICKBIRD_CONFIG: "", NO_COLOR: "1" },
        },
      ),
      /notes has no faults.*ok \| 1 passed/s,
    );
  },
  needs("npm"),
);

test(
  "a git URL installs, without install scripts too, and adds a user",
  async () => {
    using scratch = scratchFolder();
    const cwd = scratch.path;
    // A repository of the files as they are now, committed or not.
    await sh(
      `git init -q repository
     git -C repository --work-tree='${inProduct()}' add --all
     git -C repository -c user.name=test -c user.email=test@localhost commit -qm test
     ${INSTALL} --ignore-scripts git+file://$PWD/repository
     rm -rf repository`,
      { cwd },
    );
    await addsUser(cwd);
  },
  needs("npm", "git"),
);

test("package.json is no concern of deno task", () => {
  // Deno would take up these, and run the npm package in place of itself.
  const { dependencies, devDependencies, scripts, peerDependencies } = JSON
    .parse(
      Deno.readTextFileSync(inProduct("package.json")),
    );
  assert.equal(dependencies ?? devDependencies ?? scripts, undefined);
  assert.doesNotMatch(
    Deno.readTextFileSync(inProduct("deno.lock")),
    /packageJson|npm:deno@/,
  );
  assert.match(
    Deno.readTextFileSync(inProduct(".ci/run")),
    new RegExp(`^DENO_VERSION=${peerDependencies.deno}$`, "m"),
  );
});
