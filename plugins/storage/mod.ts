import { definePlugin } from "@tickbird/sdk";
import { DeviceCategory } from "./category/device.ts";
import { MountCategory } from "./category/mount.ts";

export { DeviceContents, Meters } from "./category/renderers.ts";

export default definePlugin({ categories: { MountCategory, DeviceCategory } });
