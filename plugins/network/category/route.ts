import { category, type Item, type System, z } from "@tickbird/sdk";
import { iproute } from "../system/iproute.ts";

const Hop = z.object({
  dev: z.string().optional(),
  gateway: z.string().optional(),
  /** A gateway of the other family. */
  via: z.object({ host: z.string() }).optional(),
});
/** `ip` leaves out whatever has its usual value. */
const Route = Hop.extend({
  dst: z.string(),
  type: z.string().default("unicast"),
  table: z.coerce.string().default("main"),
  protocol: z.coerce.string().default("boot"),
  metric: z.number().default(0),
  prefsrc: z.string().optional(),
  nexthops: z.array(Hop).optional(),
});

const FAMILIES = { IPv4: ["-4", "0.0.0.0/0"], IPv6: ["-6", "::/0"] } as const;

/** One Item for each next hop. The table `local` only repeats the machine's own addresses. */
async function routesOf(
  system: System,
  family: keyof typeof FAMILIES,
): Promise<Item[]> {
  const [flag, everything] = FAMILIES[family];
  const output = await iproute(system, "routes", { family: flag });
  const routes = z.array(Route).parse(JSON.parse(output || "[]"));
  return routes.filter(({ table }) => table !== "local").flatMap((route) =>
    (route.nexthops ?? [route]).map(({ dev, via, gateway = via?.host }) => {
      const { dst, type, table, protocol, metric, prefsrc: source } = route;
      const destination = dst === "default" ? everything : dst;
      return {
        selector: [destination, gateway, dev, metric, table].filter((part) =>
          part !== undefined
        ).join(" "),
        attrs: {
          destination,
          family,
          type,
          gateway,
          interface: dev,
          source,
          protocol,
          metric,
          table,
        },
      };
    })
  );
}

export const RouteCategory = category({
  async load(system) {
    const routes = [
      ...await routesOf(system, "IPv4"),
      ...await routesOf(system, "IPv6"),
    ];
    // Some routes differ only in what is not shown, such as their type of service.
    return [
      ...new Map(routes.map((route) => [route.selector, route])).values(),
    ];
  },
  follow: "routeChanges",
  everySeconds: 5,
});
