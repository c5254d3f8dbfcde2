import { Node } from "../../../plugins/sdk/node.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type {
  RenderContext,
  Renderers,
} from "../../../plugins/sdk/renderers.ts";
import type {
  Rendered,
  RendererCall,
  RenderMethod,
} from "../../shared/messages/sandbox_calls.ts";
import type { LoadedPlugin } from "../loading/loaded_plugin.ts";
import { withinTime } from "../../shared/basics/time_limit.ts";

const ITEM_MS = 500;
/** After this many hangs the rest of a batch is not tried, or a whole column would take minutes. */
const MAX_HANGS = 3;
const SORT_MS = 5000;

function contextOf(
  plugin: LoadedPlugin,
  { category, name, locale }: RendererCall,
): RenderContext {
  return { name, resources: plugin.resources(category, locale) };
}

/** Renders each Item by itself, so that a fault spoils one result. */
export function render(
  plugin: LoadedPlugin,
  call: RendererCall & { method: RenderMethod },
): Rendered[] {
  const method = plugin.method<Renderers, RenderMethod>(
    call.className,
    call.method,
  );
  const context = contextOf(plugin, call);
  let hangs = 0;
  return call.items.map((item) => {
    if (hangs >= MAX_HANGS) {
      return { fault: `it was not tried after hanging ${hangs} times` };
    }
    try {
      const result: unknown = withinTime(ITEM_MS, () => method(item, context));
      if (result instanceof Promise) return { fault: "it must be synchronous" };
      const node = Node.optional().safeParse(result);
      return node.success
        ? { node: node.data }
        : { fault: "it gave something that is not a Node" };
    } catch (error) {
      const { code, message } = Problem.from(error);
      if (code === "unavailable") hangs++;
      return { fault: message };
    }
  });
}

/** The Items' indexes in the order that the plugin's comparison gives. */
export function sort(plugin: LoadedPlugin, call: RendererCall): number[] {
  const compare = plugin.method<Renderers, "compare">(
    call.className,
    "compare",
  );
  const context = contextOf(plugin, call);
  const entries = [...call.items.entries()];
  withinTime(
    SORT_MS,
    () => entries.sort(([, a], [, b]) => compare(a, b, context)),
  );
  return entries.map(([index]) => index);
}
