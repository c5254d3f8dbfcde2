// Each runtime trick beside the plain way, since a trick is kept only while it pays.
import { once } from "node:events";
import { join } from "node:path";
import { build } from "../../host/cli/launch/build.ts";
import { inProduct } from "../../host/cli/places/paths.ts";
import {
  rawConnection,
  requestHead,
  times,
  UPGRADE,
} from "../support/pressure.ts";
import { run, scratchFolder, writeFiles } from "../support/scratch.ts";
import { figure, median, pause, report, sum } from "./figures.ts";

const ratio = (unit, [trick, plain]) => [
  `with ${figure(trick, unit)}`,
  `without ${figure(plain, unit)}`,
  figure(plain / trick, "x"),
];

/** Deno analyses a module once for each cache, and a sandbox's cache is new with each server. */
async function evaluating({ trials }) {
  using scratch = scratchFolder();
  const plain = join(scratch.path, "plain.js");
  await run([
    Deno.execPath(),
    "bundle",
    "--minify",
    `--output=${plain}`,
    "host/sandbox/main.ts",
  ], { cwd: inProduct() });
  const bundles = [join(await build(), "sandbox.js"), plain];
  const samples = await Array.fromAsync(
    { length: 5 * trials },
    (_, trial) =>
      Array.fromAsync(bundles, async (bundle, index) => {
        const { stderr } = await run(
          [
            "bash",
            "-c",
            'TIMEFORMAT="%U %S"; time "$@"',
            "time",
            Deno.execPath(),
            "run",
            "--no-config",
            "--no-code-cache",
            bundle,
          ],
          { env: { DENO_DIR: join(scratch.path, `${trial}-${index}`) } },
        );
        return 1000 *
          stderr.split(" ").reduce((total, part) => total + +part, 0);
      }),
  );
  report(
    "Processor time of a sandbox's first start",
    ...ratio(
      " ms",
      [0, 1].map((at) => median(samples.map((pair) => pair[at]))),
    ),
  );
}

async function trimming({ arena }) {
  await arena.setAccounts(1000);
  async function atRest() {
    await arena.restart();
    await using socket = await arena.server.starter();
    await (await socket.watch("table", { category: "UserAccountCategory" }))();
    await pause(6000);
    return sum(await arena.processes(), "megabytes");
  }
  const trimmed = await atRest();
  // The broker sends the signal only to a process that catches it, which Deno does not without this variable.
  const broker = "/usr/lib/tickbird/built/broker.js";
  await arena.sh(
    `cp ${broker} /root; sed -i 's/DENO_USR2_MEMORY_TRIM/UNUSED/' ${broker} /usr/lib/tickbird/host/broker/confinement/lean_runtime.ts`,
  );
  const untrimmed = await atRest();
  await arena.sh(
    `cp /root/broker.js ${broker}; sed -i 's/UNUSED/DENO_USR2_MEMORY_TRIM/' /usr/lib/tickbird/host/broker/confinement/lean_runtime.ts`,
  );
  report(
    "Memory at rest, with the trim signal",
    ...ratio(" MB", [trimmed, untrimmed]),
  );
}

const SOCKET_SERVER = (limit) => `
import { createServer } from "node:http";
import { WebSocketServer } from "ws";
import { limitMessagePieces } from "${
  inProduct("host/front/server/pieces.ts")
}";
// The public options are fixed, so they must allow the pieces of the largest message: 4 MB.
const most = 128 + 4 * 2 ** 20 / 512;
const server = createServer((_, reply) => {
  gc();
  reply.end(\`\${Deno.memoryUsage().heapUsed}\`);
}).listen(0, "127.0.0.1", () => console.log(server.address().port));
new WebSocketServer({ server, maxFragments: most, maxBufferedChunks: most }).on("connection", (socket) => {
  socket.on("error", () => {});
  ${limit ? "limitMessagePieces(socket, 0);" : ""}
});`;

/** Each client sends 8,000 fragments of one byte, and never the last, as someone not signed in may. */
async function fragments() {
  const CLIENTS = 50;
  const frames = new Uint8Array(
    times(8000, (n) => [n ? 0 : 1, 0x81, 0, 0, 0, 0, 0x20]).flat(),
  );
  const held = await Array.fromAsync([true, false], async (limit) => {
    using scratch = scratchFolder();
    await using child = new Deno.Command(Deno.execPath(), {
      args: [
        "run",
        "-A",
        "--v8-flags=--expose-gc",
        `--config=${inProduct("deno.json")}`,
        `${
          writeFiles(scratch.path, { "main.js": SOCKET_SERVER(limit) })
        }/main.js`,
      ],
      stdout: "piped",
    }).spawn();
    const port = parseInt(
      new TextDecoder().decode((await child.stdout.getReader().read()).value),
    );
    const server = { url: `http://127.0.0.1:${port}/` };
    const heap = async () => +await (await fetch(server.url)).text();
    const before = await heap();
    using clients = new DisposableStack();
    for (let n = 0; n < CLIENTS; n++) {
      const client = clients.use(
        await rawConnection(server, requestHead(server, "GET /", ...UPGRADE)),
      );
      await once(client, "data");
      client.write(frames);
    }
    await pause(3000);
    return (await heap() - before) / CLIENTS / 1024;
  });
  report("Heap held for a socket that sends fragments", ...ratio(" kB", held));
}

export async function tricks(bench) {
  await evaluating(bench);
  await trimming(bench);
  await fragments();
}
