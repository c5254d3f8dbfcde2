import { join } from "node:path";
import { assert, test } from "@tickbird/testing";
import { needs } from "../../../tests/support/needs.ts";
import { scratchFolder, writeFiles } from "../../../tests/support/scratch.ts";
import { build } from "../../cli/launch/build.ts";
import { Stage } from "./stage.ts";
import { Confined } from "./confined.ts";
import { wallBuilder } from "./walls.ts";

const PROBE = `
  const [outside, port] = Deno.args;
  const can = (attempt) => Promise.try(attempt).then(() => true, () => false);
  const status = Deno.readTextFileSync("/proc/self/status");
  console.log(JSON.stringify({
    user: Deno.uid() !== 0 && !await can(() => Deno.kill(Deno.ppid, "SIGCONT")),
    privileges: /NoNewPrivs:\\s+1/.test(status) && /CapEff:\\s+0+\\n/.test(status),
    limits: !await can(() => new ArrayBuffer(3 * 2 ** 30)),
    network: !await can(() => Deno.connect({ port: +port })),
    files: !await can(() => Deno.readFile(outside + "/canary")) && !await can(() => Deno.create(outside + "/made")),
  }));
  Deno.exit();`;

test(
  "the kernel refuses what each wall is there to stop, even with all of Deno's permissions",
  async () => {
    using scratch = scratchFolder();
    using canary = Deno.listen({ hostname: "127.0.0.1", port: 0 });
    const outside = writeFiles(join(scratch.path, "outside"), { canary: "" });
    const inside = writeFiles(join(scratch.path, "inside"), {
      "probe.js": PROBE,
    });
    Deno.chmodSync(outside, 0o777);
    using stage = await Stage.create(await build(), scratch.path);
    const place = stage.frontPlace;
    async function holding(walls) {
      let said = "";
      const take = (line) => void (said += line);
      const args = [
        "--allow-all",
        `${inside}/probe.js`,
        outside,
        `${canary.addr.port}`,
      ];
      await new Confined({
        ...walls,
        runtime: stage.runtime,
        place,
        args,
        onLine: take,
        onLog: take,
      }).exited;
      return Object.entries(JSON.parse(said)).filter(([, holds]) => holds).map((
        [wall],
      ) => wall);
    }
    const enclose = wallBuilder(stage);
    for (const needsNetwork of [false, true]) {
      const walls = await enclose({ place, read: [inside], needsNetwork });
      const expected = ["user", "privileges", "limits", "network", "files"]
        .filter((wall) => wall !== "network" || !needsNetwork);
      assert.deepEqual(await holding(walls), expected);
      assert.deepEqual(walls.up, expected);
    }
    assert.deepEqual(await holding({ before: [], after: [] }), [
      "user",
      "privileges",
    ]);
  },
  needs("root", "landlock"),
);
