import { definePlugin, type Renderers, ui } from "@tickbird/sdk";
import { AccessCategory } from "./category/access.ts";
import { ActivityCategory } from "./category/activity.ts";

export const ActivityRenderers: Renderers = {
  renderName({ attrs }, { resources }) {
    const title = `${attrs[`title_${resources.locale}`] ?? attrs.title}`;
    return attrs.undoes ? resources.format("Activity.undoOf", title) : title;
  },
  renderAdditionalInfo: ({ selector }) => ui.run(selector),
};

export const AccessRenderers: Renderers = {
  renderName({ attrs: { kind, title, count } }, { resources }) {
    const name = resources.getString(`Access.${kind}`, `${title}`);
    return count === 1
      ? name
      : resources.format("Access.repeated", name, `${count}`);
  },
};

export default definePlugin({
  categories: { ActivityCategory, AccessCategory },
});
