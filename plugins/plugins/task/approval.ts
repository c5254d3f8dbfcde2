import {
  type Item,
  MUST_BE_SET,
  type OperandContext,
  task,
  type TaskResult,
  z,
} from "@tickbird/sdk";
import { PLUGINS, statementsOf } from "../category/plugin.ts";
import { permissionsOf } from "../category/renderers.ts";

const pluginOf = ({ operands }: OperandContext): Item => operands[0] as Item;
const asksForRoot = (context: OperandContext): boolean =>
  statementsOf(pluginOf(context)).some(({ danger }) => danger);
const result = (context: OperandContext): TaskResult => (
  {
    category: PLUGINS,
    selectors: [pluginOf(context).selector],
    attrs: ["hash", "offeredHash"],
  }
);

export const ApprovePluginTask = task({
  data: z.object({ asRoot: z.boolean().default(false) }),
  appliesTo: ({ attrs }) => !!attrs.offeredHash,
  verifiers: {
    asRoot: (context, { flag }) =>
      flag === MUST_BE_SET && asksForRoot(context) && !context.data.asRoot
        ? context.resources.getString("Error.asRoot")
        : undefined,
  },
  form(context) {
    const { resources } = context;
    const { offeredVersion, offeredHash, source } = pluginOf(context).attrs;
    return [
      { show: resources.format("Approve.version", offeredVersion, source) },
      { show: resources.format("Approve.hash", offeredHash) },
      { show: permissionsOf(pluginOf(context), resources) },
      ...asksForRoot(context) ? ["asRoot" as const] : [],
    ];
  },
  ok(context) {
    const { runPriv } = context;
    const { selector: name, attrs: { hash: earlier, offeredHash } } = pluginOf(
      context,
    );
    // The version that an update replaces is not kept.
    return [
      runPriv("approve", { name, hash: `${offeredHash}` }, {
        undo: earlier ? undefined : runPriv("revoke", { name }),
      }),
    ];
  },
  result,
});

export const RevokePluginTask = task({
  data: z.object({}),
  appliesTo: ({ attrs }) =>
    attrs.origin === "registry" && attrs.state === "approved",
  ok(context) {
    const { runPriv } = context;
    const { selector: name, attrs: { hash, reason } } = pluginOf(context);
    // It can be approved again only while its folder still holds this very content.
    return [
      runPriv("revoke", { name }, {
        undo: reason
          ? undefined
          : runPriv("approve", { name, hash: `${hash}` }),
      }),
    ];
  },
  result,
});
