// Records the set of the version in package.json. As root: deno run --allow-all tests/frozen/record.ts
import { generateKeyPairSync } from "node:crypto";
import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import { inProduct, productVersion } from "../../host/cli/places/paths.ts";
import { readFolder } from "../../host/broker/files/read_folder.ts";
import { assert } from "../support/runner.ts";
import { scratchFolder, writeFiles } from "../support/scratch.ts";
import { ANY, promisedNames, repliesTo, SETS, startOn } from "./replay.ts";
import { DEFINE, DIARY, EXAMPLE, requestsFor } from "./requests.ts";

/** Sentences for people, and values that differ at each run. Neither is a promise. */
const UNPROMISED = ["reason", "error", "digest", "run"];
/** These need not even be there. */
const OPTIONAL = ["warning", "description", "captions"];

/** The example plugin goes under a name of a third party's. */
function copyPlugins(set) {
  const rename = (text) =>
    text.replaceAll("tickbird.example", EXAMPLE).replaceAll(
      "tickbird/example",
      EXAMPLE.replaceAll(".", "/"),
    );
  const example = [...readFolder(inProduct("examples/rhino"))].map((
    [path, bytes],
  ) => [rename(path), rename(new TextDecoder().decode(bytes))]);
  writeFiles(join(set, "registry", EXAMPLE), Object.fromEntries(example));
  cpSync(inProduct("tests/frozen/diary"), join(set, "registry", DIARY), {
    recursive: true,
  });
  for (
    const plugin of [
      inProduct("plugins/accounts"),
      join(set, "registry", EXAMPLE),
      join(set, "registry", DIARY),
    ]
  ) {
    cpSync(join(plugin, "practice"), join(set, "practice"), {
      recursive: true,
    });
  }
}

/** Leaves approvals, a grant, a key and an undoable run in the set's state. Gives the run. */
async function fillState(set) {
  Deno.mkdirSync(join(set, "state"));
  await using server = await startOn(set);
  const admin = await server.starter();
  for (const name of [EXAMPLE, DIARY]) {
    await admin.run("ApprovePluginTask", { asRoot: true }, name);
  }
  await admin.run("GrantPrivilegeTask", {
    grantee: "daemon",
    privilege: `${EXAMPLE}.setMode`,
  });
  const { publicKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  await admin.call("rpc/settings", {
    action: "register_ssl_cert",
    pub_key: btoa(publicKey.export({ type: "spki", format: "pem" })),
  });
  const { run } = await admin.run(DEFINE, {
    name: "old",
    type: "Clock",
    site: "Here",
  });
  await server.signal("TERM");
  await server.exited;
  cpSync(join(server.state, "database"), join(set, "state/database"), {
    recursive: true,
  });
  writeFiles(
    join(set, "practice"),
    Object.fromEntries(readFolder(server.root)),
  );
  return run;
}

async function recordExchange(set, oldRun) {
  await using server = await startOn(set);
  const planned = requestsFor(oldRun);
  const replies = await repliesTo(
    server,
    planned.map(({ request }) => request),
  );
  const loosen = (key, value) =>
    OPTIONAL.includes(key) ? undefined : UNPROMISED.includes(key) ||
        (typeof value === "string" && value.includes(server.root))
      ? ANY
      : value;
  return planned.map(({ request, only }, index) => {
    const reply = JSON.parse(JSON.stringify(replies[index]), loosen);
    if (only) {
      for (const key of only) {
        assert.ok(key in reply.args, `${key} in ${JSON.stringify(reply)}`);
      }
      reply.args = Object.fromEntries(
        only.map((key) => [key, reply.args[key]]),
      );
    }
    return { request, reply };
  });
}

const target = join(SETS, productVersion());
assert.equal(Deno.uid(), 0, "The recorded key is root's, so run this as root");
assert.ok(!existsSync(target), `${target} exists, and a set never changes`);
using draft = scratchFolder();
copyPlugins(draft.path);
const exchange = await recordExchange(draft.path, await fillState(draft.path));
writeFiles(draft.path, {
  "exchange.jsonl": exchange.map((pair) => `${JSON.stringify(pair)}\n`).join(
    "",
  ),
  "names.txt": `${(await promisedNames()).join("\n")}\n`,
});
cpSync(draft.path, target, { recursive: true });
console.log(
  `Recorded ${target}. Read its exchange.jsonl before you commit it.`,
);
