import {
  category,
  followStream,
  type Item,
  type System,
  writeSequence,
  z,
} from "@tickbird/sdk";
import { type Counters, parseCounters } from "../system/counters.ts";
import { iproute } from "../system/iproute.ts";
import { advance, SAMPLE_SECONDS, type Traffic } from "../system/traffic.ts";

/** Each is `address/prefix`. IPv4 comes first, and link-local addresses last. */
export const ADDRESSES = { count: "addressCount", prefix: "address" };

const Link = z.object({
  ifindex: z.number(),
  ifname: z.string(),
  ifalias: z.string().optional(),
  flags: z.array(z.string()),
  mtu: z.number(),
  master: z.string().optional(),
  link_type: z.string().optional(),
  address: z.string().optional(),
  linkinfo: z.object({ info_kind: z.string().optional() }).optional(),
  addr_info: z.array(z.object({
    family: z.string().optional(),
    local: z.string().optional(),
    prefixlen: z.number().optional(),
    scope: z.string().optional(),
    dynamic: z.boolean().optional(),
  })).default([]),
});
type Link = z.infer<typeof Link>;

/** By flags, since the kernel's `operstate` is "unknown" for loopback and tunnels. */
function stateOf({ flags }: Link): string {
  if (!flags.includes("UP")) return "down";
  return flags.includes("LOWER_UP") && !flags.includes("NO-CARRIER")
    ? "up"
    : "noCarrier";
}

function toItem(
  link: Link,
  { counters, traffic, wireless }: {
    counters?: Counters;
    traffic?: Traffic;
    wireless: boolean;
  },
): Item {
  const addresses = link.addr_info.filter(({ family }) =>
    family?.startsWith("inet")
  )
    .sort((a, b) => Number(a.scope === "link") - Number(b.scope === "link"))
    .map(({ local, prefixlen }) => `${local}/${prefixlen}`);
  return {
    selector: link.ifname,
    attrs: {
      name: link.ifname,
      description: link.ifalias,
      kind: wireless ? "wireless" : link.linkinfo?.info_kind ?? link.link_type,
      state: stateOf(link),
      mac: link.link_type === "ether" ? link.address : undefined,
      mtu: link.mtu,
      master: link.master,
      // An IPv4 address that expires is a lease.
      dhcp: link.addr_info.some(({ family, dynamic }) =>
        family === "inet" && dynamic
      ),
      addresses: addresses.join(", ") || undefined,
      ...writeSequence(ADDRESSES, addresses),
      ...counters,
      receiving: traffic?.receiving.at(-1),
      sending: traffic?.sending.at(-1),
      receivingHistory: traffic?.receiving.join(" "),
      sendingHistory: traffic?.sending.join(" "),
    },
  };
}

let links: readonly Link[] = [];
/** Whether the kernel has told of a change since `links` was read. */
let linksHaveChanged = true;
let traffic = new Map<number, Traffic>();
let radios = { among: "", names: new Set<string>() };

/** Asked again only when interfaces come or go. */
async function radiosAmong(
  { query }: System,
  links: readonly Link[],
): Promise<Set<string>> {
  const among = links.map(({ ifindex, ifname }) => `${ifindex} ${ifname}`)
    .join();
  if (among !== radios.among) {
    const { stdout } = await query("radios");
    radios = { among, names: new Set(stdout.match(/^[^/\n]+/gm)) };
  }
  return radios.names;
}

async function load(
  system: System,
  { isChange }: { isChange: boolean },
): Promise<Item[]> {
  if (!isChange || linksHaveChanged) {
    linksHaveChanged = false;
    links = z.array(Link).parse(
      JSON.parse(await iproute(system, "interfaces")),
    );
  }
  const { stdout } = await system.query("counters");
  const counters = parseCounters(JSON.parse(stdout)["/proc/net/dev"] ?? "");
  const ms = performance.now();
  traffic = new Map(links.flatMap(({ ifindex, ifname }) => {
    const { received, sent } = counters.get(ifname) ?? {};
    if (received === undefined || sent === undefined) return [];
    const reading = { ms, received, sent };
    return [[ifindex, advance(traffic.get(ifindex), reading)]];
  }));
  const wireless = await radiosAmong(system, links);
  return links.map((link) =>
    toItem(link, {
      counters: counters.get(link.ifname),
      traffic: traffic.get(link.ifindex),
      wireless: wireless.has(link.ifname),
    })
  );
}

export const InterfaceCategory = category({
  load,
  follow: (system, { signal, ready, changed }) =>
    followStream(system, "linkChanges", {
      signal,
      ready() {
        // No event tells of traffic, so the counters are still read at intervals.
        const timer = setInterval(changed, SAMPLE_SECONDS * 1000);
        signal.addEventListener("abort", () => clearInterval(timer));
        ready();
      },
      changed() {
        linksHaveChanged = true;
        changed();
      },
    }),
  everySeconds: SAMPLE_SECONDS,
  associations: { RouteCategory: { childNames: "interface" } },
});
