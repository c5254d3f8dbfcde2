import { type Renderers, ui } from "@tickbird/sdk";
import { timeText } from "../page/words.ts";
import { HOST } from "./host.ts";

export const HostRenderers: Renderers = {
  renderField: ({ attrs }, { name, resources }) =>
    attrs[name]
      ? timeText(attrs[name], { zone: attrs.timeZone, resources })
      : "",
  renderAdditionalInfo: () => ui.shelf(HOST.category),
};
