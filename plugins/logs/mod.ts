import { definePlugin } from "@tickbird/sdk";
import { LogCategory } from "./category/log.ts";

export { LogRenderers } from "./category/renderers.ts";

export default definePlugin({ categories: { LogCategory } });
