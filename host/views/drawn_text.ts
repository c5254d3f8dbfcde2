import type { Drawn } from "../wire/views.ts";

/** The words of a Drawn, for filtering, sorting and export. */
export function textOf(drawn: Drawn): string {
  if (typeof drawn === "string") return drawn;
  if ("text" in drawn) return drawn.text;
  if ("children" in drawn) {
    return drawn.children.map(textOf).join(drawn.type === "stack" ? " " : "");
  }
  return drawn.type === "icon" ? drawn.label ?? "" : "";
}
