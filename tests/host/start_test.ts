// What a server makes of its flags, its certificate and the tools that it finds.
import { X509Certificate } from "node:crypto";
import { assert, test, until } from "@tickbird/testing";
import { startNamespace } from "../support/machine.ts";
import { needs } from "../support/needs.ts";
import { run, scratchFolder } from "../support/scratch.ts";
import { startPractice, startServer } from "../support/server.ts";

const failsInOneLine = (attempt, pattern) =>
  assert.rejects(
    attempt,
    ({ code, stderr }) =>
      code > 0 && stderr.trim().split("\n").length === 1 &&
      pattern.test(stderr),
  );

test("the state is readable by its owner alone", async () => {
  await using server = await startPractice({ flags: ["--tls"] });
  const { stdout } = await run([
    "find",
    server.state,
    // Without root the stage is here too. It holds only code, and the folder around it is private.
    ..."-name tickbird-* -prune -o".split(" "),
    "!",
    "-type",
    "l",
    "-printf",
    "%m %f\n",
  ]);
  assert.deepEqual(
    stdout.trim().split("\n").filter((line) =>
      !/^[67]00 /.test(line) && !/ runtime$/.test(line)
    ),
    [],
  );
  assert.match(stdout, /key\.pem/);
});

test("a port in use, or a bad flag, gets one clear line", async () => {
  using folder = scratchFolder();
  using taken = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const start = (...flags) => startServer({ folder: folder.path, flags });
  await failsInOneLine(
    start("--listen", `127.0.0.1:${taken.addr.port}`),
    /the port is in use.*--listen/,
  );
  await failsInOneLine(
    start("--root", "/no/such"),
    /--root: there is no folder/,
  );
  await failsInOneLine(
    start("--key", "a.pem"),
    /--key needs --cert/,
  );
  await failsInOneLine(
    start("--product", "no.such"),
    /--product: no.such has no TaskManagerP/,
  );
  await failsInOneLine(start("--lisen", "x"), /--lisen.*serve --help/);
});

test("a missing tool gets one clear line", async () => {
  await using space = await startNamespace();
  const hide = (path) =>
    space.sh(
      `d=$(dirname $(readlink -f ${path})); l=$(mktemp -d -p /srv); mkdir $l/u $l/w; mount -t overlay o -o lowerdir=$d,upperdir=$l/u,workdir=$l/w $d; rm ${path}`,
    );
  await hide("/usr/sbin/useradd");
  {
    await using server = await startServer(space);
    // This machine may itself lack the tools of other plugins.
    assert.deepEqual(server.output.stderr.match(/.*(accounts|useradd).*/g), [
      "tickbird: parts of tickbird.accounts will not work without /usr/sbin/useradd",
    ]);
    const attempt = (await server.starter()).users("useradd", {
      name: "ann",
      password: "x",
    });
    await assert.rejects(attempt, {
      code: 503,
      reason: "/usr/sbin/useradd is not installed",
    });
  }
  await hide("/usr/bin/setpriv");
  await failsInOneLine(
    startServer(space),
    /setpriv is missing; install the package util-linux/,
  );
}, needs("root"));

test(
  "any other address gets TLS, with a certificate that is kept and whose fingerprint is printed",
  async () => {
    await using space = await startNamespace({ network: true });
    const printed = [];
    for (let start = 0; start < 2; start++) {
      await using server = await startServer({
        ...space,
        flags: ["--listen", "0.0.0.0:443"],
      });
      printed.push(
        /fingerprint \(SHA-256\): (\S+)/.exec(
          await until(() =>
            /fingerprint/.test(server.output.stdout) && server.output.stdout
          ),
        )[1],
      );
      const served = await space.sh(
        "openssl s_client -connect 127.0.0.1:443 2>/dev/null | openssl x509",
      );
      assert.equal(new X509Certificate(served).fingerprint256, printed[start]);
      assert.match(
        await space.sh(
          `curl -sS --cacert ${server.state}/certificate.pem -X PUT https://127.0.0.1/rpc/identify`,
        ),
        /"type":"server"/,
      );
      assert.equal(
        await space.sh("curl -sS http://127.0.0.1:443/"),
        "Use https://127.0.0.1/",
      );
    }
    assert.equal(printed[0], printed[1]);
  },
  needs("root", "curl", "openssl", "ip"),
);

test(
  "the link names localhost only while nobody else can answer to that name",
  async () => {
    await using space = await startNamespace({ network: true });
    const flags = ["--listen", "127.0.0.1:12150"];
    async function hostsInLinks(more = []) {
      await using server = await startServer({
        ...space,
        flags: [...flags, ...more],
      });
      const links = [server.firstLink, (await server.cli(["link"])).stdout];
      const { code } = await space.attempt("curl -sf 'http://[::1]:12150/'");
      return [...new Set(links.map((link) => new URL(link).host)), code === 0];
    }
    assert.deepEqual(await hostsInLinks(), ["localhost:12150", true]);
    assert.deepEqual(
      await hostsInLinks(["--listen", "[::1]:12150"]),
      ["localhost:12150", true],
    );
    {
      const folder = `${space.folder}/other`;
      Deno.mkdirSync(folder);
      await using _other = await startServer({
        ...space,
        folder,
        flags: ["--listen", "[::1]:12150"],
      });
      assert.deepEqual(await hostsInLinks(), ["127.0.0.1:12150", true]);
    }
    await space.sh("ip address del ::1/128 dev lo");
    assert.deepEqual(await hostsInLinks(), ["localhost:12150", false]);
    await failsInOneLine(
      hostsInLinks(["--listen", "[::1]:12151"]),
      /this machine has no such address/,
    );
  },
  needs("root", "curl", "ip", "/proc/net/if_inet6"),
);

test("--cert and --key are served, and must be a pair", async () => {
  using folder = scratchFolder();
  const file = (name) => `${folder.path}/${name}`;
  for (const name of ["a", "b"]) {
    await run([
      "openssl",
      "req",
      "-x509",
      "-newkey",
      "rsa:2048",
      "-nodes",
      "-subj",
      "/CN=console.example",
      "-keyout",
      file(`${name}.key`),
      "-out",
      file(`${name}.pem`),
    ]);
  }
  const start = (key) =>
    startServer({
      folder: folder.path,
      flags: ["--cert", file("a.pem"), "--key", file(key)],
    });
  await failsInOneLine(start("b.key"), /not a pair/);
  await using server = await start("a.key");
  const { stdout } = await run([
    "openssl",
    "s_client",
    "-connect",
    new URL(server.url).host,
  ]);
  assert.match(stdout, /subject=CN ?= ?console.example/);
}, needs("openssl"));

test(
  "the starter's own V8 flags hold for the broker, and reach no other process",
  async () => {
    const own = "--max-old-space-size=3000";
    await using server = await startPractice({ env: { DENO_V8_FLAGS: own } });
    await server.admin.list("UserAccountCategory");
    const environmentOf = (pid) =>
      Deno.readTextFileSync(`/proc/${pid}/environ`);
    assert.match(
      environmentOf(server.pid),
      new RegExp(`semi-space[^\0]*${own}\0`),
    );
    const { stdout } = await run([
      "pgrep",
      "--parent",
      `${server.pid}`,
      "-f",
      "v8-flags",
    ]);
    const children = stdout.trim().split("\n");
    assert.ok(children.length >= 2);
    for (const pid of children) {
      assert.doesNotMatch(environmentOf(pid), /3000\0|TICKBIRD_HANDOVER/);
    }
  },
  needs("root"),
);
