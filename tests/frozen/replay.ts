// What recording a set and testing one have in common.
import { cpSync } from "node:fs";
import { join } from "node:path";
import { everyCommand } from "../../host/cli/main.ts";
import { inProduct } from "../../host/cli/places/paths.ts";
import { fillPracticeMachine } from "../../host/cli/launch/practice.ts";
import { Manifest } from "../../plugins/sdk/manifest.ts";
import * as sdk from "../../plugins/sdk/mod.ts";
import { scratchFolder } from "../support/scratch.ts";
import { startServer } from "../support/server.ts";

export const SETS = inProduct("tests/frozen/sets");
/** In a recorded reply, this stands for any value. */
export const ANY = "…";

/** Runs this version on copies of a set's state, plugins and machine. */
export async function startOn(set) {
  await using held = new AsyncDisposableStack();
  const { path: folder } = held.use(scratchFolder());
  const [root, registry] = [join(folder, "machine"), join(folder, "registry")];
  cpSync(join(set, "state"), join(folder, "state"), { recursive: true });
  cpSync(join(set, "registry"), registry, { recursive: true });
  await fillPracticeMachine(root, [set]);
  const server = held.use(
    await startServer({
      folder,
      flags: ["--root", root, "--registry", registry],
    }),
  );
  const kept = held.move();
  return { ...server, root, [Symbol.asyncDispose]: () => kept.disposeAsync() };
}

/** Sends each request in turn, as whoever started the server, and gives the whole replies. */
export async function repliesTo(server, requests) {
  const socket = await server.starter();
  return Array.fromAsync(
    requests,
    async (request) =>
      JSON.parse((await socket.raw(JSON.stringify(request), request.id)).text),
  );
}

/** Types too, which the module itself does not list. */
export function sdkExports() {
  return Deno.readTextFileSync(inProduct("plugins/sdk/mod.ts"))
    .match(/(?<=\{)[^}]+/g).join().replaceAll("type ", "").match(/\w+/g);
}

/** Each key of a JSON Schema's objects, however deep. */
function keysOf(schema) {
  if (!(schema instanceof Object)) return [];
  return [
    ...Object.keys(schema.properties ?? {}),
    ...Object.values(schema).flatMap(keysOf),
  ];
}

export function manifestKeys() {
  return [...new Set(keysOf(sdk.z.toJSONSchema(Manifest, { io: "input" })))];
}

/** The names that scripts and plugins are written against. */
export async function promisedNames() {
  return [
    ...Object.entries(await everyCommand()).flatMap(([name, { flags }]) => [
      `tickbird ${name}`,
      ...Object.keys(flags).map((flag) => `tickbird ${name} --${flag}`),
    ]),
    ...manifestKeys().map((key) => `manifest.${key}`),
    ...sdkExports().map((name) => `sdk.${name}`),
    ...Object.keys(sdk.ui).map((name) => `sdk.ui.${name}`),
    ...Object.keys(sdk.field).map((name) => `sdk.field.${name}`),
  ];
}
