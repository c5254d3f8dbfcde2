// What the page says when its WebSocket cannot open, or the certificate needs attention.
import { assert, test, until } from "@tickbird/testing";
import { sharedBrowser } from "../support/browser.ts";
import { certbotFolder, issue } from "../support/certificates.ts";
import { needs } from "../support/needs.ts";
import { run, scratchFolder, writeFiles } from "../support/scratch.ts";
import { startPractice, startServer } from "../support/server.ts";
import { freePort } from "../support/nginx.ts";

const open = sharedBrowser();

const HOST = "proxy_set_header Host $http_host;";
const UPGRADE =
  "proxy_http_version 1.1; proxy_set_header Upgrade $http_upgrade;";
const CONNECTION = "proxy_set_header Connection $http_connection;";

/** An nginx in one process, with `settings` in its one location. */
async function startNginx(folder, { port, to, settings }) {
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
    .map((name) => `${name}_temp_path ${folder}/${name};`).join(" ");
  writeFiles(folder, {
    "nginx.conf": `daemon off; master_process off; pid ${folder}/pid; events {}
      http { access_log off; ${temporary} server { listen 127.0.0.1:${port};
      location / { proxy_pass ${to}; ${settings} } } }`,
  });
  const nginx = new Deno.Command("/usr/sbin/nginx", {
    args: ["-e", `${folder}/log`, "-c", `${folder}/nginx.conf`],
  }).spawn();
  await until(async () =>
    (await run(["curl", "-s", `http://127.0.0.1:${port}/`])).code === 0
  );
  return nginx;
}

test(
  "behind a proxy that lets no WebSocket through, the page and the log say why",
  async () => {
    using scratch = scratchFolder();
    await using server = await startPractice();
    const port = freePort();
    const proxy = (settings) =>
      startNginx(scratch.path, { port, to: server.url, settings });
    await using page = await open(await server.link());
    page.expected.push(/WebSocket connection|ERR_CONNECTION|ERR_EMPTY/);
    // Leaves the page first, so that each proxy's sentence is a new one.
    async function visit() {
      await page.goto("about:blank");
      await page.goto(`http://127.0.0.1:${port}/table/UserAccountCategory`);
    }

    const faults = [
      [HOST, "drops the Upgrade header"],
      [HOST + UPGRADE, "drops the Upgrade header"],
      [
        UPGRADE + CONNECTION,
        "if that is its proxy, start it with --public-url",
      ],
      [`${HOST} if ($http_upgrade) { return 403; }`, "does not reach it"],
    ];
    for (const [settings, sentence] of faults) {
      await using _ = await proxy(settings);
      await visit();
      await page.see(sentence);
      await page.see("This page needs a WebSocket");
      assert.equal(await page.getByText("Loading…").count(), 0);
    }
    assert.match(
      server.output.stderr,
      /WebSocket request from 127.0.0.1 lacks the header Upgrade, so a proxy/,
    );

    {
      await using _ = await proxy(HOST);
      const url = `http://127.0.0.1:${port}/`;
      const { stderr } = await server.cli([
        "items",
        "list",
        "GroupCategory",
        "--url",
        url,
      ]);
      assert.match(stderr, /lacks the header Upgrade, so a proxy/);
    }

    await using _ = await proxy(HOST + UPGRADE + CONNECTION);
    await page.row("aardvark").waitFor();
    assert.equal(await page.getByText("WebSocket").count(), 0);
  },
  needs("browser", "/usr/sbin/nginx", "curl"),
);

test(
  "a certificate near its end needs attention until it is renewed",
  async () => {
    using scratch = scratchFolder();
    const certbot = certbotFolder(`${scratch.path}/certbot`);
    certbot.renew(await issue({ from: -85, to: 5 }));
    await using server = await startServer({
      folder: scratch.path,
      flags: certbot.flags,
    });
    await using page = await open(server.firstLink.replace("https", "http"), {
      ignoreHTTPSErrors: true,
    });
    await page.see("certificate expires in 5 days");
    assert.match(server.output.stderr, /fullchain.pem expires on/);

    const next = await issue();
    certbot.renew({ cert: next.cert });
    await page.see("are not a pair");
    await page.getByText("certificate expires in 5 days").click();
    await page.see("Near its end");
    await page.see("Certificate localhost");
    await page.see(/20\d\d.* UTC/);
    await page.goBack();
    await page.see("are not a pair");

    certbot.renew({ key: next.key });
    await until(async () =>
      await page.getByText("console’s certificate").count() === 0
    );
  },
  needs("browser"),
);
