import { definePlugin, type Renderers, ui } from "@tickbird/sdk";
import { ActivityCategory } from "./category/activity.ts";

export const ActivityRenderers: Renderers = {
  renderName({ attrs }, { resources }) {
    const title = `${attrs[`title_${resources.locale}`] ?? attrs.title}`;
    return attrs.undoes ? resources.format("Activity.undoOf", title) : title;
  },
  renderAdditionalInfo: ({ selector }) => ui.run(selector),
};

export default definePlugin({ categories: { ActivityCategory } });
