import { definePlugin, type Renderers, ui } from "@tickbird/sdk";
import { ActivityCategory } from "./category/activity.ts";

export const ActivityRenderers: Renderers = {
  renderName: ({ attrs: { title, undoes } }, { resources }) =>
    undoes ? resources.format("Activity.undoOf", title) : `${title}`,
  renderAdditionalInfo: ({ selector }) => ui.run(selector),
};

export default definePlugin({ categories: { ActivityCategory } });
