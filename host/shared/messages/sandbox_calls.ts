// The calls between the front and a sandbox.
import * as z from "zod";
import { Node } from "../../../plugins/sdk/node.ts";
import { Page, Parts } from "./form.ts";
import { FilterChoices, PageItems, PageRequest, Paging } from "./paged.ts";
import { CommandCall, Plan, Subject } from "./run.ts";
import {
  Changes,
  FileSet,
  Item,
  ItemName,
  Nothing,
  Params,
  QueryResult,
  Source,
  WireProblem,
} from "./values.ts";

const Values = z.record(z.string(), z.unknown());
/** Product attributes, by product. */
export const Products = z.record(z.string(), Values);
export type Products = z.infer<typeof Products>;

/** The person whom a call serves. `scope` stands for them in the calls that the sandbox makes back. */
const Caller = z.object({
  scope: z.int(),
  locale: z.string(),
  serverName: z.string(),
  user: z.object({ name: z.string(), isAdministrator: z.boolean() }),
});
export type Caller = z.infer<typeof Caller>;

const AssociationRule = z.union([
  z.object({
    parentLists: z.object({ count: z.string(), prefix: z.string() }),
  }),
  z.object({ childNames: z.string() }),
  z.object({ test: z.literal(true) }),
]);
export type AssociationRule = z.infer<typeof AssociationRule>;

/** What a plugin's code turned out to hold. */
export const Description = z.object({
  categories: z.record(
    z.string(),
    z.object({
      finds: z.boolean(),
      associations: z.record(z.string(), AssociationRule),
      paging: Paging.optional(),
    }),
  ),
  tasks: z.array(z.string()),
  verifiesRuns: z.boolean(),
  /** The methods of each named export. */
  exports: z.record(z.string(), z.array(z.string())),
});
export type Description = z.infer<typeof Description>;

/** What a renderer made of one Item. Neither member means that it declined. */
export const Rendered = z.object({
  node: Node.optional(),
  fault: z.string().optional(),
});
export type Rendered = z.infer<typeof Rendered>;

const RendererCall = z.object({
  className: z.string(),
  category: z.string(),
  name: z.string(),
  locale: z.string(),
  items: z.array(Item).readonly(),
});
export type RendererCall = z.infer<typeof RendererCall>;

export const RenderMethod = z.enum([
  "renderField",
  "renderAdditionalInfo",
  "renderCell",
  "renderName",
  "renderIcon",
]);
export type RenderMethod = z.infer<typeof RenderMethod>;

const TaskStart = z.object({
  caller: Caller,
  task: z.string(),
  operands: z.array(Item).readonly(),
  presets: Values,
  products: Products,
});
export type TaskStart = z.infer<typeof TaskStart>;

const TaskCheck = TaskStart.extend({
  data: Values,
  /** What must be set: nothing yet, one page of the Guide, or everything. */
  verify: z.union([z.enum(["typed", "all"]), z.object({ page: z.string() })]),
  layout: z.boolean(),
});
export type TaskCheck = z.infer<typeof TaskCheck>;

const Checked = z.object({
  title: z.string(),
  errors: z.array(WireProblem),
  layout: z.object({ defaults: Values, form: Parts, pages: z.array(Page) })
    .optional(),
  /** Present once all the data is right. */
  plan: z.object({
    steps: Plan,
    subject: Subject.optional(),
    products: Products,
  }).optional(),
});
export type Checked = z.infer<typeof Checked>;

const ExtensionCall = z.object({
  /** For a part of a slot: what the slot is about. */
  about: z.string().optional(),
  /** For a Category's own page: the parameters of its address. */
  query: z.record(z.string(), z.string()).optional(),
  caller: Caller,
  className: z.string(),
  bundle: z.string(),
});
export type ExtensionCall = z.infer<typeof ExtensionCall>;

const ActionCall = z.object({
  caller: Caller,
  className: z.string(),
  action: z.string(),
  args: Values,
});

const PagedCall = z.object({ caller: Caller, category: z.string() });
export type PagedCall = z.infer<typeof PagedCall>;

const Init = z.object({
  name: z.string(),
  bundles: FileSet,
  files: FileSet,
  privilegedQueries: z.array(z.string()),
});
export type Init = z.infer<typeof Init>;

/** What a sandbox serves to the front. Categories and Tasks go by their short names. */
export const sandboxCalls = {
  init: { params: Init, result: Description },
  ping: { params: Nothing },

  /** Replies once the first `changed` or `monitorFailed` has been sent. */
  startMonitor: { params: z.object({ id: z.int(), category: z.string() }) },
  stopMonitor: { params: z.object({ id: z.int() }) },
  /** Replies once every change known so far has been sent. With `reload`, it looks again first. */
  syncMonitor: { params: z.object({ id: z.int(), reload: z.boolean() }) },
  findItem: { params: ItemName, result: Item.nullable() },
  associate: {
    params: z.object({
      category: z.string(),
      association: z.string(),
      parent: Item,
      children: z.array(Item).readonly(),
    }),
    result: z.array(z.boolean()),
  },
  heard: {
    params: z.object({ id: z.int(), news: z.union([Changes, WireProblem]) }),
  },

  readPage: {
    params: PagedCall.extend({ request: PageRequest }),
    result: PageItems,
  },
  findInPages: {
    params: PagedCall.extend({ selector: z.string() }),
    result: Item.nullable(),
  },
  filterChoices: {
    params: PagedCall.extend({ filter: z.string() }),
    result: FilterChoices,
  },
  /** Runs a paged Category's `follow`, which leads to `pageNews`. */
  followPages: { params: z.object({ id: z.int(), category: z.string() }) },
  unfollowPages: { params: z.object({ id: z.int() }) },

  render: {
    params: RendererCall.extend({ method: RenderMethod }),
    result: z.array(Rendered),
  },
  /** Replies with the Items' indexes, in order. */
  sort: { params: RendererCall, result: z.array(z.int()) },

  taskSchema: { params: z.object({ task: z.string() }), result: Values },
  taskOperandGone: {
    params: z.object({
      caller: Caller,
      task: z.string(),
      selector: z.string(),
    }),
    result: z.string().nullable(),
  },
  taskApplies: {
    params: z.object({
      tasks: z.array(z.string()),
      items: z.array(Item).readonly(),
      /** For a shelf: the person to whom the Tasks would be offered. */
      offeredTo: z.string().optional(),
    }),
    result: z.array(z.boolean()),
  },
  /** The life cycle up to the check of privileges, for someone who will fail it. */
  taskPrereqs: { params: TaskStart },
  taskCheck: { params: TaskCheck, result: Checked },

  /** Replies with null if the plugin has none for this Task. An Item's null accepts any Attributes. */
  formerAttrs: {
    params: z.object({ task: z.string(), items: z.array(Item) }),
    result: z.array(Item.shape.attrs.nullable()).nullable(),
  },

  verifyUndo: {
    params: z.object({
      caller: Caller,
      task: z.string(),
      steps: z.array(CommandCall),
    }),
  },

  /** Replies with the reason why the run did not work. */
  verifyRun: {
    params: z.object({
      caller: Caller,
      task: z.string(),
      steps: z.array(CommandCall),
      started: z.string(),
    }),
    result: z.string().nullable(),
  },

  renderPage: { params: ExtensionCall, result: Node },
  renderTitle: { params: ExtensionCall, result: z.string() },
  runAction: {
    params: ExtensionCall,
    result: z.object({
      message: z.string().optional(),
      open: z.string().optional(),
    }),
  },
  runInit: { params: ExtensionCall, result: Products },

  /** The summary and JSON Schema of each action of one protocol class. */
  describeClass: {
    params: z.object({ className: z.string() }),
    result: z.record(
      z.string(),
      z.object({ summary: z.string(), input: Values }),
    ),
  },
  readAction: { params: ActionCall, result: z.unknown() },
  taskAction: {
    params: ActionCall,
    result: z.object({
      data: Values,
      operands: z.array(z.string()).optional(),
      fields: z.record(z.string(), z.string()).optional(),
      nothingToDo: z.boolean().optional(),
      reply: z.unknown().optional(),
    }),
  },
} as const;

const scope = z.int().optional();

/** How many calls a sandbox may have under way with the front. */
export const CATALOG_WINDOW = 32;

/** What the front serves to a sandbox. */
export const catalogCalls = {
  changed: { params: Changes.extend({ id: z.int() }) },
  /** There may be newer Items. Unless `isFollowed`, more may come untold. */
  pageNews: { params: z.object({ id: z.int(), isFollowed: z.boolean() }) },
  monitorFailed: { params: z.object({ id: z.int(), problem: WireProblem }) },
  findItem: { params: ItemName.extend({ scope }), result: Item.nullable() },
  listItems: {
    params: Source.extend({ scope }),
    result: z.array(Item).readonly(),
  },
  listen: { params: Source.extend({ id: z.int(), scope }) },
  unlisten: { params: z.object({ id: z.int() }) },
  privilegedQuery: {
    params: z.object({ scope, name: z.string(), params: Params }),
    result: QueryResult,
  },
} as const;
