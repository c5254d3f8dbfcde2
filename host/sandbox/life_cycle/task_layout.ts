import type { ResourceStack } from "../../../resources/mod.ts";
import type { Node } from "../../../plugins/sdk/node.ts";
import type { FormPart, GuidePage } from "../../../plugins/sdk/task.ts";
import { ui } from "../../../plugins/sdk/ui.ts";
import { humanize } from "../../shared/basics/names.ts";
import type { Input, Page, Part } from "../../shared/messages/form.ts";
import type { FieldSchema, TaskFields, Values } from "./task_fields.ts";

export interface Wording {
  readonly fields: TaskFields;
  readonly resources: ResourceStack;
}

function kindOf(schema: FieldSchema): Input["kind"] {
  if (schema.input) return schema.input;
  if (schema.type === "boolean") return "checkbox";
  if (schema.type === "number" || schema.type === "integer") return "number";
  return schema.format === "date" ? "date" : "text";
}

function inputFor(
  part: Extract<FormPart<Values>, { field: string }>,
  { fields, resources }: Wording,
): Input {
  const name = part.field;
  const schema = fields.schemaOf(name);
  const choices = part.choices ?? schema.enum?.map(String);
  const text = <Default>(key: string, otherwise: Default): string | Default =>
    resources.getString(`Field.${name}.${key}`, otherwise);
  return {
    type: "input",
    name,
    kind: choices ? "choice" : kindOf(schema),
    label: fields.labelOf(name),
    required: fields.isRequired(name),
    help: text("help", undefined),
    placeholder: part.placeholder ?? text("placeholder", undefined),
    choices: choices?.map((choice) =>
      typeof choice === "string"
        ? { value: choice, label: text(`choice.${choice}`, choice) }
        : choice
    ),
    characters: schema.characters,
    category: schema.category,
    multiple: schema.type === "array",
  };
}

export function layOut(
  parts: readonly FormPart<Values>[],
  wording: Wording,
): Part<Node>[] {
  return parts.map((part) => {
    if (typeof part === "string") return inputFor({ field: part }, wording);
    if ("field" in part) return inputFor(part, wording);
    if ("show" in part) return { type: "show", node: part.show };
    return {
      type: "section",
      title: wording.resources.getString(
        `Section.${part.section}.title`,
        humanize(part.section),
      ),
      collapsed: part.collapsed ?? false,
      parts: layOut(part.parts, wording),
    };
  });
}

export function layOutPage(
  page: GuidePage<Values>,
  wording: Wording,
): Page<Node> {
  const { name, parts, allowTurnPageOnError = true } = page;
  const { resources } = wording;
  const intro = resources.getString(`Page.${name}.introText`, undefined);
  return {
    name,
    allowTurnPageOnError,
    title: resources.getString(`Page.${name}.title`, humanize(name)),
    parts: layOut(
      intro ? [{ show: ui.richText(intro) }, ...parts] : parts,
      wording,
    ),
  };
}
