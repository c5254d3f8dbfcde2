// Certificates of one's own: what is accepted, how they are renewed, and what a reload does.
import { existsSync } from "node:fs";
import { checkCertificate } from "../../host/cli/doctor/certificate.ts";
import { assert, test, until } from "@tickbird/testing";
import {
  AUTHORITY,
  certbotFolder,
  issue,
  servedAt,
} from "../support/certificates.ts";
import { startContainer } from "../support/container.ts";
import { startNamespace } from "../support/machine.ts";
import { needs } from "../support/needs.ts";
import { childrenOf, rawConnection } from "../support/pressure.ts";
import {
  run,
  scratchFolder,
  shellThrough,
  writeFiles,
} from "../support/scratch.ts";
import { clientsOf, startServer, TICKBIRD } from "../support/server.ts";

const { sh } = shellThrough();
const serves = (server, { fingerprint }) =>
  until(async () => await servedAt(server.url) === fingerprint);

/** A session whose socket is open, made with the key in a server's record. */
async function sessionOn({ url, localKey }) {
  const client = Deno.createHttpClient({ caCerts: [AUTHORITY] });
  const clients = clientsOf({
    url: url.replace("127.0.0.1", "localhost"),
    localKey,
  });
  return {
    socket: await clients.starter({ client }),
    async [Symbol.asyncDispose]() {
      await clients.closeSockets();
      client.close();
    },
  };
}

test(
  "a renewal is served at once, and files that are unfit are not",
  async () => {
    using scratch = scratchFolder();
    const certbot = certbotFolder(`${scratch.path}/certbot`);
    const [first, second, third] = [
      await issue(),
      await issue(),
      await issue({ name: "new.example" }),
    ];
    certbot.renew(first);
    await using server = await startServer({
      folder: scratch.path,
      flags: certbot.flags,
    });
    await using session = await sessionOn(
      JSON.parse(Deno.readTextFileSync(`${server.state}/server.json`)),
    );
    const status = () =>
      session.socket.attrs("ServerCertificateCategory", "this");

    certbot.renew(second);
    await serves(server, second);
    await until(async () =>
      (await status()).fingerprint === second.fingerprint
    );
    assert.match((await server.cli(["link"])).stdout, /^https:\/\/localhost:/);

    const unfit = [
      [{ key: third.key }, /are not a pair/],
      [{ cert: third.cert.slice(0, -100) }, /is cut short/],
      [await issue({ from: -9, to: -2 }), /expired on/],
      [await issue({ from: 2 }), /is not valid yet/],
    ];
    for (const [pair, reason] of unfit) {
      certbot.renew(pair);
      await until(() =>
        server.output.stderr.match(/still serving the previous.*/g)
          .some((line) => reason.test(line))
      );
      await until(async () => reason.test((await status()).fault));
      assert.equal(await servedAt(server.url), second.fingerprint);
    }
    // Only the web server's own trial finds this one out.
    await sh(
      `openssl req -x509 -newkey ed448 -nodes -subj /CN=a -keyout ${certbot.key} -out ${certbot.cert}`,
    );
    const refused = await server.cli(["reload"]);
    assert.equal(refused.code, 1);
    assert.match(refused.stderr, /keeps its previous .* TLS does not work/);

    // The files behind the links are written in place.
    Deno.writeTextFileSync(certbot.cert, third.cert);
    Deno.writeTextFileSync(certbot.key, third.key);
    await serves(server, third);
    await until(async () => (await status()).fault === undefined);
    assert.equal(
      await sh(
        `curl -sk -o /dev/null -w '%{http_code}' -H 'Host: new.example' ${server.url}`,
      ),
      "200",
    );

    // A restarted web server gets the last good pair, whatever the files hold.
    certbot.renew({ key: first.key });
    await server.signal("KILL", (await childrenOf(server, "front.js"))[0]);
    await until(() => session.socket.closed);
    await serves(server, third);
  },
  needs("openssl", "curl"),
);

test(
  "on every address, the link has the name that the certificate was issued for",
  async () => {
    await using space = await startNamespace({ network: true });
    const certbot = certbotFolder(`${space.folder}/certbot`);
    certbot.renew(await issue({ name: "host.example.org" }));
    await using server = await startServer({
      ...space,
      flags: ["--listen", "0.0.0.0:12150", ...certbot.flags],
    });
    assert.equal(new URL(server.firstLink).host, "host.example.org:12150");
  },
  needs("root", "ip"),
);

test("one file is followed through a link to its folder, and when the folder is replaced", async () => {
  using scratch = scratchFolder();
  const pairs = [await issue(), await issue(), await issue()];
  for (const [at, { key, cert }] of pairs.entries()) {
    writeFiles(scratch.path, { [`v${at}/both.pem`]: key + cert });
  }
  await sh(
    `cd ${scratch.path}; ln -s v0 now; mkdir etc; ln -s ../now/both.pem etc`,
  );
  await using server = await startServer({
    folder: scratch.path,
    flags: ["--cert", `${scratch.path}/etc/both.pem`],
  });
  await serves(server, pairs[0]);
  await sh(`cd ${scratch.path}; ln -s v1 next; mv -T next now`);
  await serves(server, pairs[1]);
  await sh(`cd ${scratch.path}; mv v1 old; mv v2 v1`);
  await serves(server, pairs[2]);
});

test(
  "the server and the doctor refuse the same files, in the same plain words",
  async () => {
    using scratch = scratchFolder();
    const folder = writeFiles(scratch.path, await issue());
    await sh(`cd ${folder}
    openssl pkey -in key -aes256 -passout pass:secret -out locked
    openssl ec -in key -aes256 -passout pass:secret -out old-locked
    openssl x509 -in cert -outform DER -out cert.der
    openssl pkey -in key -outform DER -out key.der
    openssl req -x509 -newkey rsa:1024 -nodes -subj /CN=a -keyout weak-key -out weak`);
    const cases = [
      ["cert", "locked", /locked is encrypted.*openssl pkey/],
      ["cert", "old-locked", /old-locked is encrypted/],
      ["cert.der", "key", /cert.der is binary DER.*openssl x509/],
      ["cert", "key.der", /key.der is binary DER.*openssl pkey/],
      ["key", "cert", /key holds no PEM certificate, but a private key/],
      ["cert", "absent", /absent: there is no such file/],
      ["weak", "weak-key", /key too small.*2048 bits/],
    ];
    for (const [certName, keyName, sentence] of cases) {
      const [cert, key] = [`${folder}/${certName}`, `${folder}/${keyName}`];
      const [{ verdict, found }] = await checkCertificate({
        listeners: [{ tls: true }],
        certificate: { cert, key },
      });
      assert.equal(verdict, "failed");
      assert.match(found, sentence);
      await assert.rejects(
        startServer({ folder, flags: ["--cert", cert, "--key", key] }),
        { code: 2, stderr: `tickbird: ${found}\n` },
      );
    }
  },
  needs("openssl"),
);

test(
  "http:// on a TLS port redirects to the same place, and serves nothing",
  async () => {
    using scratch = scratchFolder();
    await using server = await startServer({
      folder: scratch.path,
      flags: ["--tls"],
    });
    const plain = server.url.replace("https", "http");
    const answerTo = (words) =>
      sh(`curl -s -w '%{http_code} %{redirect_url}' ${words}`);
    assert.ok(
      (await answerTo(`'${plain}table/a?b=c'`))
        .endsWith(`307 ${server.url}table/a?b=c`),
    );
    assert.match(
      await answerTo(`-Lk -X PUT ${plain}rpc/identify`),
      /"type":"server".*200/s,
    );
    assert.match(
      await answerTo(`-H 'Host: other.example' ${plain}`),
      /not known as other.example.*\n403$/,
    );
    assert.match(
      await answerTo(`-H 'X-Forwarded-For: 127.0.0.9' ${plain}`),
      /the proxy must reach it with https.*\n400$/,
    );
    assert.match(
      await sh(`curl -sk -w '<%{num_connects}>' ${server.url} ${server.url}`),
      /<1>.*<0>$/s,
      "a TLS connection is kept alive",
    );
    using nonsense = await rawConnection(server, "SSH-2.0-client\r\n");
    await until(() => nonsense.closed);
    assert.equal(server.output.stderr.match(/restarting|rejection/), null);
  },
  needs("curl"),
);

test(
  "in a terminal SIGHUP reloads, and closing the terminal stops the server",
  async () => {
    using scratch = scratchFolder();
    const inTerminal =
      'exec script -qfc "stty -onlcr; exec $(printf "%q " "$@")" /dev/null';
    await using server = await startServer({
      folder: scratch.path,
      command: ["bash", "-c", inTerminal, "bash", ...TICKBIRD, "serve"],
      env: { SHELL: "/bin/bash" },
    });
    const session = await server.starter();
    assert.equal((await server.cli(["reload"])).code, 0);
    await until(() => /no certificate to reload/.test(server.output.stdout));
    await session.call("rpc/query", "");

    server.child.kill("SIGKILL");
    // Whoever inherits the process may be slow to collect it, and until then it is a zombie.
    await until(async () =>
      /^(Z|$)/.test((await run(["ps", "-o", "stat=", `${server.pid}`])).stdout)
    );
    assert.equal(existsSync(`${server.state}/server.json`), false);
  },
  needs("script", "ps"),
);

test("a reload signals no other program that has the pid of a crashed server", async () => {
  using scratch = scratchFolder();
  await using other = new Deno.Command("sleep", { args: ["600"] }).spawn();
  const record = { url: "", publicUrl: "", localKey: "", reloads: 0 };
  writeFiles(scratch.path, {
    "server.json": JSON.stringify({ ...record, pid: other.pid }),
  });
  const { stderr } = await run([
    ...TICKBIRD,
    "reload",
    "--state",
    scratch.path,
  ]);
  assert.match(stderr, /No server is running/);
  other.kill("SIGKILL");
  assert.equal((await other.status).signal, "SIGKILL");
});

test(
  "under its unit, a reload and SIGHUP keep the process and its sessions",
  async () => {
    await using box = await startContainer();
    const pid = () => box.sh("systemctl show -P MainPID tickbird");
    await box.sh("systemctl reload tickbird");
    await box.root.call("rpc/query", "");

    const certbot = certbotFolder(`${box.folder}/certbot`);
    const [first, second] = [await issue(), await issue()];
    certbot.renew(first);
    await box.sh(
      `printf 'cert = %s\\nkey = %s\\n' ${certbot.cert} ${certbot.key} >>/etc/tickbird/tickbird.conf
    systemctl restart tickbird`,
    );
    const record = JSON.parse(await box.sh(`cat ${box.state}/server.json`));
    await using session = await sessionOn(record);

    certbot.renew({ cert: second.cert });
    assert.equal((await box.attempt("systemctl reload tickbird")).code, 1);
    assert.equal(await servedAt(record.url), first.fingerprint);
    assert.match(
      await box.journal(),
      /still serving the previous .* not a pair/,
    );

    certbot.renew({ key: second.key });
    await box.sh("systemctl reload tickbird");
    assert.equal(await servedAt(record.url), second.fingerprint);
    await box.signal("HUP");
    await until(async () =>
      (await box.journal()).match(/Reloaded the certificate/g).length === 2
    );
    assert.equal(await pid(), `${record.pid}`);
    await session.socket.call("rpc/query", "");
    assert.match(await box.sh("tickbird link"), /^https:.*\/link\//);
  },
  needs("container"),
);
