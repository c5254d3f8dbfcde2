import { readFile } from "node:fs/promises";
import type { LocalSocket } from "../../shared/messages/sign_in_calls.ts";

const ESTABLISHED = "01";
const MAPPED_PREFIX = "0000000000000000FFFF0000";
const IPV6_LOOPBACK = "00000000000000000000000001000000";

/** An end of a loopback connection as /proc/net spells it on a little-endian machine. */
function spell({ address, port }: LocalSocket["peer"]): string | undefined {
  const hex = (number: number, digits: number): string =>
    number.toString(16).toUpperCase().padStart(digits, "0");
  const ipv4 = /^(?:::ffff:)?(127(?:\.\d+){3})$/.exec(address)?.[1];
  const host =
    ipv4?.split(".").reverse().map((byte) => hex(Number(byte), 2)).join("") ??
      (address === "::1" ? IPV6_LOOPBACK : undefined);
  return host && `${host}:${hex(port, 4)}`;
}

/** The uid that, by the kernel's word, owns the other end of a loopback connection. */
export async function ownerOfPeer(
  { peer, own }: LocalSocket,
): Promise<number | undefined> {
  const [theirs, ours] = [spell(peer), spell(own)];
  for (const table of ["/proc/net/tcp", "/proc/net/tcp6"]) {
    const text = await readFile(table, "utf8").catch(() => "");
    for (const line of text.replaceAll(MAPPED_PREFIX, "").split("\n")) {
      const [, local, remote, state, , , , uid] = line.trim().split(/\s+/);
      // The kernel lists a closing socket with uid 0, so only an established one tells who owns
      // it.
      if (
        theirs && local === theirs && remote === ours && state === ESTABLISHED
      ) return Number(uid);
    }
  }
  return undefined;
}
