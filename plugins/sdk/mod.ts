/** The plugin API, imported as `@tickbird/sdk`. */
export { z } from "zod";
export { decodeText, ResourceStack } from "../../resources/mod.ts";
export { action } from "./action.ts";
export type { Action, TaskCall } from "./action.ts";
export { category } from "./category.ts";
export type { Category, CategoryWriter } from "./category.ts";
export type { InitContext, TaskManagerExtension } from "./extension.ts";
export { field } from "./field.ts";
export { followStream } from "./follow.ts";
export type { Follower } from "./follow.ts";
export { readSequence, writeSequence } from "./item.ts";
export type { Attribute, Attributes, Item, Sequence } from "./item.ts";
export type { LinkTarget, Node, Tone, TreeReactions } from "./node.ts";
export { oncePerRequest } from "./once_per_request.ts";
export { pagedCategory } from "./paged_category.ts";
export type {
  FilterChoice,
  PagedCategory,
  PageRequest,
} from "./paged_category.ts";
export { definePlugin } from "./plugin.ts";
export type { Plugin } from "./plugin.ts";
export { Problem } from "./problem.ts";
export type { RenderContext, Renderers } from "./renderers.ts";
export type {
  CategoryListener,
  Params,
  System,
  UserContext,
} from "./system.ts";
export { task } from "./task.ts";
export type {
  FileChange,
  FileContent,
  FormPart,
  GuidePage,
  PlanContext,
  RunPriv,
  Step,
  Task,
  TaskResult,
  WriteFile,
} from "./task.ts";
export {
  ALL_DATA_VERIFIER,
  MAY_BE_EMPTY,
  MUST_BE_SET,
} from "./task_context.ts";
export type { OperandContext, TaskContext, Verifier } from "./task_context.ts";
export { chosenSpan } from "./timeline.ts";
export type { Span, TimelineChart, TimelineMark } from "./timeline.ts";
export { ui } from "./ui.ts";
