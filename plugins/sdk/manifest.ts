import * as z from "zod";
import { Command, Pattern, PLACEHOLDER, Query } from "./manifest_command.ts";

/** The newest plugin API that this release serves. */
export const API_VERSION = 1;

const ShortName = z.string().regex(
  /^[A-Za-z]\w*$/,
  "must be letters, digits and _",
);

const Readable = z.string().regex(
  /^(tickbird:[a-zA-Z]+|(\/(?!\.\.?(\/|$))[^/\0]+)+\/?)$/,
  "must be an absolute path, ending in / for a folder",
);

/** Who may see a Category. Administrators always may. */
const Visibility = z.strictObject({
  everyone: z.boolean().default(false).describe(
    "Anyone who is signed in sees every Item.",
  ),
  privileges: z.array(ShortName).default([])
    .describe(
      "Whoever holds one of these sees the Items that the grant covers.",
    ),
  item: z.string().optional().describe(
    "The Attribute that a grant's named Items are matched against; the selector unless set.",
  ),
  owner: z.union([
    z.string(),
    z.strictObject({ count: z.string(), prefix: z.string() }),
  ]).optional()
    .describe(
      "The Attribute or Sequence that names the users who see an Item as their own.",
    ),
  restricted: z.array(z.string()).default([])
    .describe("Attributes that only administrators and the Item's owner see."),
});
export type Visibility = z.infer<typeof Visibility>;

const ClassAction = z.union([
  z.strictObject({ reads: z.literal(true) }),
  z.strictObject({ task: ShortName }),
]);

/** What is known of a Task before its code runs. Its resource file, if it has one, overrides this. */
const DeclaredTask = z.strictObject({
  description: z.string().max(500).optional().describe(
    "One line that is shown where the Task is listed.",
  ),
  category: z.string().optional().describe(
    "The Category on whose shelf it is; the plugin's only one unless set.",
  ),
  operands: z.enum(["one", "many"]).optional().describe(
    "How many of that Category's Items it acts on; none unless set.",
  ),
  privileges: z.array(ShortName).default([]).describe(
    "Whoever holds all of these may open it.",
  ),
  everyone: z.boolean().default(false).describe(
    "Without privileges, anyone who is signed in may open it, and not administrators alone.",
  ),
  destructive: z.boolean().default(false).describe("Its buttons are red."),
});
export type DeclaredTask = z.infer<typeof DeclaredTask>;

const NeededProgram = z.strictObject({
  package: z.string().max(100).regex(
    /^[a-z0-9][a-z0-9+.-]*[a-z0-9+]$/,
    "must be the name of one package",
  ).describe("The package that holds it."),
  for: z.array(ShortName).min(1).optional().describe(
    "The Categories, Tasks and trees that need it; all of them unless set.",
  ),
});

/** A call that an earlier version stored as an inverse, and that today's commands do not take. */
const FormerCall = z.strictObject({
  command: ShortName,
  params: z.record(ShortName, Pattern).describe(
    "Each parameter that it had. The pattern's first group is the part to keep.",
  ),
  now: z.array(
    z.strictObject({
      command: ShortName,
      params: z.record(ShortName, z.string()),
    }),
  ).min(1).describe(
    "The calls that run in its place. {name} is what was kept of a parameter.",
  ),
});
export type FormerCall = z.infer<typeof FormerCall>;

/** A plugin's `plugin.json`. */
export const Manifest = z.strictObject({
  $schema: z.string().optional(),
  name: z.string().max(100).regex(
    /^[a-z][a-z0-9_-]*(\.[a-zA-Z][\w-]*)+$/,
    "must be package-qualified, such as org.example.backup",
  ),
  version: z.string().min(1).max(50),
  api: z.int().min(1).describe(
    "The plugin API that it is written for.",
  ),
  description: z.string().max(500).default("").describe(
    "What it is for. Whoever approves it reads this.",
  ),
  categories: z.record(ShortName, Visibility).default({}).describe(
    "Each Category, and who may see it. Administrators always may.",
  ),
  tasks: z.record(ShortName, DeclaredTask).optional().describe(
    "Tasks that need no resource or registry file. With this key, labels are made from names.",
  ),
  classes: z.record(
    z.string().regex(/^[a-z]+\/[\w-]+$/),
    z.record(z.string(), ClassAction),
  ).default({}).describe(
    "The protocol's classes and actions that it answers. An action reads, or runs a Task.",
  ),
  sharedClasses: z.array(z.string()).default([]).describe(
    "Classes to which other plugins that say so too may add actions.",
  ),
  programs: z.record(
    z.string().max(200).regex(
      /^(\/(?!\.\.?(\/|$))[\w.+@-]+)+$/,
      "must be an absolute path",
    ),
    NeededProgram,
  ).optional().describe(
    "The programs that it needs, by path. While one is missing, its pages offer to install it.",
  ),
  formerCalls: z.array(FormerCall).max(100).optional().describe(
    "How to undo the runs of earlier versions, whose commands took other parameters.",
  ),
  permissions: z.strictObject({
    read: z.array(Readable).default([]).describe(
      "Files, and folders ending in /.",
    ),
    queries: z.record(ShortName, Query).default({}).describe(
      "Programs that only read. They run whenever the plugin asks.",
    ),
    commands: z.record(ShortName, Command).default({}).describe(
      "Programs that change things. They run only in a plan that a person confirmed.",
    ),
    network: z.array(
      z.string().regex(
        /^([a-z0-9][a-z0-9.-]*|\[[0-9a-f:]+\]):\d{1,5}$/,
        "must be host:port",
      ),
    ).default([]).describe("Each host:port that it may connect to."),
    categories: z.array(z.string()).default([]).describe(
      "Other plugins' Categories that it reads, by qualified name.",
    ),
  }).prefault({}),
}).superRefine((manifest, context) => {
  const { tasks = {}, formerCalls = [], categories, permissions } = manifest;
  for (const [index, { params, now }] of formerCalls.entries()) {
    const faults = now.flatMap((call) => [
      ...Object.hasOwn(permissions.commands, call.command)
        ? []
        : [`there is no command ${call.command}`],
      ...Object.values(call.params)
        .flatMap((text) => [...text.matchAll(PLACEHOLDER)])
        .filter(([, key = ""]) => !Object.hasOwn(params, key))
        .map(([placeholder]) => `params has nothing for ${placeholder}`),
    ]);
    for (const message of faults) {
      const path = ["formerCalls", index, "now"];
      context.addIssue({ code: "custom", path, message });
    }
  }
  const known = [...Object.keys(categories), ...permissions.categories];
  for (const [name, task] of Object.entries(tasks)) {
    const category = categoryOfTask(task, categories);
    if (category === undefined ? !task.operands : known.includes(category)) {
      continue;
    }
    context.addIssue({
      code: "custom",
      path: ["tasks", name, "category"],
      message: category === undefined
        ? "must name the Category of the operands"
        : `neither categories nor permissions.categories lists ${category}`,
    });
  }
});
export type Manifest = z.infer<typeof Manifest>;

/** The Category that a Task of the manifest belongs to, if any. */
export function categoryOfTask(
  task: DeclaredTask,
  categories: Readonly<Record<string, Visibility>>,
): string | undefined {
  const [first, ...others] = Object.keys(categories);
  return task.category ?? (others.length === 0 ? first : undefined);
}
