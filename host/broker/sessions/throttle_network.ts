import { isIPv6 } from "node:net";

/**
 * What counts as one sender. Whoever has one IPv6 address usually has its whole /64, so that
 * prefix stands for it. An IPv4 address stands for itself, also when it is written as IPv6.
 */
export function networkOf(address: string): string {
  const [bare = ""] = address.replace(/^\[(.*)\]$/, "$1").split("%");
  if (!isIPv6(bare)) return address;
  // A URL spells every group in hexadecimal, in lower case and without leading zeros.
  const spelled = URL.parse(`http://[${bare}]`)?.hostname.slice(1, -1) ?? bare;
  const [head = [], tail = []] = spelled.split("::").map((half) =>
    half.split(":").filter(Boolean)
  );
  const zeros = Array<string>(8 - head.length - tail.length).fill("0");
  const groups = [...head, ...zeros, ...tail];
  if (groups.slice(0, 6).join(":") !== "0:0:0:0:0:ffff") {
    return `${groups.slice(0, 4).join(":")}::/64`;
  }
  return groups.slice(6).map((group) => parseInt(group, 16))
    .flatMap((pair) => [pair >> 8, pair & 0xff]).join(".");
}
