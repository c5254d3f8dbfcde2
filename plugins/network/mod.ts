import { definePlugin } from "@tickbird/sdk";
import { InterfaceCategory } from "./category/interface.ts";
import { PortCategory } from "./category/port.ts";
import { RouteCategory } from "./category/route.ts";
import { network } from "./protocol.ts";

export { InterfaceDetails } from "./category/interface_details.ts";

export default definePlugin({
  categories: { InterfaceCategory, PortCategory, RouteCategory },
  classes: { "sysadm/network": network },
});
