import {
  type Item,
  type Node,
  type RenderContext,
  type Renderers,
  ui,
} from "@tickbird/sdk";
import { FIELD } from "../journal/entry.ts";

const WARNING = 4;

function priorityOf({ attrs }: Item, { resources }: RenderContext): Node {
  const { priority } = attrs;
  if (typeof priority !== "number") return "";
  const name = resources.getString(`Priority.${priority}`);
  if (priority > WARNING) return ui.text(name, { tone: "neutral" });
  return ui.badge(name, priority === WARNING ? "warning" : "danger");
}

function messageOf({ attrs }: Item, { resources }: RenderContext): Node {
  if (attrs.message) return ui.text(`${attrs.message}`, { mono: true });
  const key = attrs.tooLong ? "Log.longMessage" : "Log.noMessage";
  return ui.text(resources.getString(key), { tone: "neutral" });
}

export const LogRenderers: Renderers = {
  renderName: ({ attrs }) => `${attrs.time}`.slice(0, 19).replace("T", " "),
  renderField: priorityOf,
  renderCell(item, context) {
    if (context.name === "priority") return priorityOf(item, context);
    if (context.name === "message") return messageOf(item, context);
    return `${item.attrs.source ?? item.attrs.unit ?? ""}`;
  },
  renderAdditionalInfo(item, context) {
    const { resources } = context;
    const fields = Object.entries(item.attrs)
      .filter(([name]) => name.startsWith(FIELD))
      .map(([name, value]): [string, Node] => [
        name.slice(FIELD.length),
        ui.text(`${value ?? ""}`, { mono: true }),
      ]);
    const message = item.attrs.message
      ? ui.richText("<pre>{0}</pre>", item.attrs.message)
      : messageOf(item, context);
    return ui.stack(
      ui.section(resources.getString("Log.message"), message),
      ui.section(resources.getString("Log.fields"), ui.fields(fields)),
    );
  },
};
