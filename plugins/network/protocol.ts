// SysAdm's `sysadm/network`, in which every value is a string.
import { action, type Item, readSequence, z } from "@tickbird/sdk";
import { ADDRESSES } from "./category/interface.ts";

function netmaskOf(prefix: number): string {
  const bitsIn = (octet: number): number =>
    Math.min(Math.max(prefix - 8 * octet, 0), 8);
  return [0, 1, 2, 3].map((octet) => 256 - 2 ** (8 - bitsIn(octet))).join(".");
}

function deviceOf(item: Item): Record<string, string> {
  const { mac = "", description, kind = "", state, dhcp } = item.attrs;
  const addresses = readSequence(item, ADDRESSES).map((text) =>
    text.split("/")
  );
  const [ipv4 = "", prefix] = addresses.find(([ip]) => !ip?.includes(":")) ??
    [];
  const [ipv6 = ""] = addresses.find(([ip]) => ip?.includes(":")) ?? [];
  return {
    MAC: `${mac}`,
    description: `${description ?? kind}`,
    ipv4,
    ipv6,
    netmask: prefix ? netmaskOf(Number(prefix)) : "",
    status: state === "up" ? "active" : "no carrier",
    is_active: `${state !== "down"}`,
    is_dhcp: `${dhcp}`,
    is_wireless: `${kind === "wireless"}`,
  };
}

export const network = {
  "list-devices": action({
    summary:
      "Lists the network interfaces, each with its first IPv4 and IPv6 address.",
    input: z.object({}),
    handle: async (_, { categories }) =>
      Object.fromEntries(
        (await categories.list("InterfaceCategory")).map((
          item,
        ) => [item.selector, deviceOf(item)]),
      ),
  }),
};
