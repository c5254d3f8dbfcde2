// The configuration file, the doctor and completion, through the command line.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { assert, test } from "@tickbird/testing";
import { needs } from "../support/needs.ts";
import {
  run,
  scratchFolder,
  writeFiles,
  writePlugin,
} from "../support/scratch.ts";
import { startServer, TICKBIRD } from "../support/server.ts";

const tickbird = (words, env = {}) => run([...TICKBIRD, ...words], { env });

async function doctor(flags = [], through = []) {
  const { code, stdout, stderr } = await run([
    ...through,
    ...TICKBIRD,
    "doctor",
    "--json",
    ...flags,
  ]);
  assert.ok(stdout, stderr);
  const about = (name) =>
    JSON.parse(stdout).checks.filter(({ check }) => check === name);
  return { code, about };
}

test("the server and the other commands follow one configuration file, and a flag beats it", async () => {
  using scratch = scratchFolder();
  const folder = writeFiles(scratch.path, {
    "t.conf":
      "state = state\nregistry = dropped\nlisten = 127.0.0.7:0\npublic-url = https://example.org/a/",
  });
  const file = join(folder, "t.conf");
  writePlugin(join(folder, "dropped"), {
    manifest: { name: "org.example.one" },
    code: "",
  });
  const env = { TICKBIRD_CONFIG: file };
  assert.match(
    (await tickbird(["plugin", "list"], env)).stdout,
    /org.example.one/,
  );
  assert.ok(existsSync(join(folder, "state/database")));

  await using server = await startServer({ folder, env });
  assert.match(server.output.stdout, /Listening on http:\/\/127.0.0.1:/);
  assert.doesNotMatch(server.output.stdout, /127.0.0.7/);
  const { stdout } = await tickbird(["link", "--config", file]);
  assert.match(stdout, /^https:\/\/example.org\/a\/link\//);
  assert.equal((await tickbird(["task", "list"], env)).code, 0);
});

test("a bad or missing configuration file stops the server, but not the demo", async () => {
  using scratch = scratchFolder();
  const file = join(
    writeFiles(scratch.path, { "t.conf": "\nport = 1" }),
    "t.conf",
  );
  const bad = await tickbird(["serve", "--config", file]);
  assert.equal(bad.code, 2);
  assert.match(bad.stderr, /t.conf:2: there is no key port/);
  const missing = await tickbird(["serve", "--config", `${file}x`]);
  assert.match(missing.stderr, /t.confx: No such file or directory\n$/);
  await using demo = await startServer({
    folder: scratch.path,
    command: [...TICKBIRD, "demo"],
    env: { TICKBIRD_CONFIG: file },
  });
  assert.match(demo.output.stdout, /Practice machine/);
});

test("the front never runs as root, or as nobody's account", async () => {
  using scratch = scratchFolder();
  const faults = {
    root: /root has root's uid/,
    "no-such": /no account no-such/,
  };
  for (const [name, fault] of Object.entries(faults)) {
    const { code, stderr } = await tickbird([
      "serve",
      "--state",
      scratch.path,
      "--listen",
      "127.0.0.1:0",
      "--front-user",
      name,
    ]);
    assert.equal(code, 2);
    assert.match(stderr, fault);
  }
});

test("the doctor finds what is wrong with a certificate", async () => {
  using scratch = scratchFolder();
  const [cert, key] = [join(scratch.path, "cert"), join(scratch.path, "key")];
  await run([
    ..."openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 3 -subj /CN=one.example"
      .split(" "),
    "-keyout",
    key,
    "-out",
    cert,
  ]);
  Deno.chmodSync(key, 0o644);
  const soon = await doctor([
    "--cert",
    cert,
    "--key",
    key,
    "--public-url",
    "https://two.example",
  ]);
  assert.equal(soon.code, 0);
  assert.match(
    soon.about("Certificate").map(({ found }) => found).join(),
    /expires on .*is not for two.example.*everyone can read/,
  );
  const broken = await doctor(["--cert", cert, "--key", cert]);
  assert.equal(broken.code, 1);
  assert.match(broken.about("Certificate")[0].mend, /its own key/);
}, needs("openssl"));

test(
  "the doctor finds a broken PAM service, a missing wall and a missing tool",
  async () => {
    const after = (
      script,
    ) => ["unshare", "--mount", "sh", "-ec", `${script}; exec "$@"`, "sh"];
    const broken = await doctor(
      [],
      after(
        `mount -t tmpfs none /etc/pam.d
     echo account required pam_absent.so >/etc/pam.d/tickbird
     mount --bind /bin/false "$(command -v unshare)"`,
      ),
    );
    assert.equal(broken.code, 1);
    assert.match(broken.about("PAM")[0].mend, /\/etc\/pam.d\/tickbird/);
    assert.match(broken.about("Walls")[1].mend, /unshare --net/);

    using scratch = scratchFolder();
    const bare = await doctor(
      [],
      after(
        `cd ${scratch.path}; mount -t tmpfs none "$PWD"; cd "$PWD"; mkdir upper work
     mount -t overlay overlay -o lowerdir=/usr/bin,upperdir=upper,workdir=work /usr/bin
     rm /usr/bin/prlimit`,
      ),
    );
    assert.equal(bare.code, 1);
    assert.equal(
      bare.about("Tools")[0].mend,
      "Install the package util-linux.",
    );
  },
  needs("root"),
);

test("bash completes commands and flags", async () => {
  const { stdout: script } = await tickbird(["completion"]);
  const complete = async (line) =>
    (await run(["bash"], {
      input:
        `${script}\nCOMP_WORDS=(tickbird ${line}); COMP_CWORD=$((\${#COMP_WORDS[@]} - 1))
      _tickbird; echo "\${COMPREPLY[*]}"`,
    })).stdout.trim();
  assert.equal(await complete("d"), "demo doctor");
  assert.equal(await complete("plugin a"), "approve");
  assert.equal(await complete("serve --tls --c"), "--cert --config");
  assert.equal(await complete("task run LockTask --pre"), "--preview");
  assert.equal(await complete("serve --cert ''"), "");
});
