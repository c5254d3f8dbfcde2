import { category, type Item, type System } from "@tickbird/sdk";
import { iproute } from "../system/iproute.ts";
import { type Listener, parseListeners } from "../system/sockets.ts";

const LOOPBACK = /^(::ffff:)?127\.|^::1(%|$)|%lo$/;

const NAMES_KEPT_MS = 60_000;

let known = {
  of: "",
  at: -Infinity,
  names: new Map<number, string | undefined>(),
};

async function namesOf(
  { query }: System,
  listeners: readonly Listener[],
): Promise<Map<number, string | undefined>> {
  // Root is always asked for: without any id, getent would list a whole directory.
  const uid = [...new Set([0, ...listeners.map(({ uid }) => uid)])].map(String);
  const [of, at] = [uid.toSorted().join(), performance.now()];
  if (of === known.of && at - known.at < NAMES_KEPT_MS) return known.names;
  const { stdout } = await query("users", { uid }).catch(() => ({
    stdout: "",
  }));
  const entries = stdout.split("\n").map((line) => line.split(":"));
  const names = new Map(entries.map(([name, , id]) => [Number(id), name]));
  if (stdout) known = { of, at, names };
  return names;
}

function selectorOf({ protocol, address, port }: Listener): string {
  return `${protocol}:${
    address.includes(":") ? `[${address}]` : address
  }:${port}`;
}

async function load(system: System): Promise<Item[]> {
  const listeners = parseListeners(await iproute(system, "ports"));
  const names = await namesOf(system, listeners);
  // A server's workers may each have a socket of their own on one port.
  return [...Map.groupBy(listeners, selectorOf)].flatMap(
    ([selector, [first, ...others]]) => {
      if (!first) return [];
      const { protocol, address, port, uid } = first;
      // The oldest is usually the parent of the rest.
      const [main] = [first, ...others].filter((socket) => socket.uid === uid)
        .flatMap(({ processes }) => processes).sort((a, b) => a.pid - b.pid);
      return {
        selector,
        attrs: {
          name: `${port}/${protocol}`,
          protocol,
          address,
          port,
          loopback: LOOPBACK.test(address),
          user: names.get(uid) ?? `uid ${uid}`,
          uid,
          process: main?.name,
          pid: main?.pid,
        },
      };
    },
  );
}

export const PortCategory = category({ load, everySeconds: 5 });
