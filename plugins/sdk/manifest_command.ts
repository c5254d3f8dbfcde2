import * as z from "zod";

/** `{name}` or `{name:hash}` in a template. `${name}` is left for the program, as dpkg-query wants. */
export const PLACEHOLDER = /(?<!\$)\{(\w+)(:hash)?\}/g;

const common = {
  optional: z.boolean().default(false).describe(
    "May have no value. An argument that names it is then left out.",
  ),
  adminOnly: z.boolean().default(false).describe(
    "Only an administrator may give a value.",
  ),
};
const account = {
  ...common,
  list: z.boolean().default(false).describe(
    "Takes a list, and joins it with commas.",
  ),
  new: z.boolean().default(false).describe(
    "Must not exist when the run starts.",
  ),
};

const repeatable = {
  ...common,
  repeat: z.boolean().default(false).describe(
    "Takes a list. An argument that names it is repeated for each value.",
  ),
};

export const Pattern = z.string().refine((pattern) => {
  try {
    return new RegExp(pattern, "u") instanceof RegExp;
  } catch {
    return false;
  }
}, "is not a regular expression");

const Param = z.discriminatedUnion("type", [
  z.strictObject({ type: z.literal("user"), ...account }),
  z.strictObject({ type: z.literal("group"), ...account }),
  z.strictObject({ type: z.literal("unit"), ...repeatable }),
  z.strictObject({
    type: z.literal("path"),
    under: z.string().startsWith("/"),
    ...common,
  }),
  z.strictObject({
    type: z.literal("integer"),
    min: z.int().default(0),
    max: z.int().default(Number.MAX_SAFE_INTEGER),
    ...common,
  }),
  z.strictObject({
    type: z.literal("choice"),
    choices: z.array(z.string()).min(1),
    ...common,
  }),
  z.strictObject({ type: z.literal("text"), pattern: Pattern, ...repeatable }),
  z.strictObject({ type: z.literal("secret"), ...common }),
]);
export type Param = z.infer<typeof Param>;

export function repeats(param: Param | undefined): boolean {
  return !!param && "repeat" in param && param.repeat;
}

export function takesList(param: Param): boolean {
  return repeats(param) || ("list" in param && param.list);
}

const Invocation = z.strictObject({
  program: z.string().regex(
    /^(\/[^\0{}]+|tickbird:[a-zA-Z]+)$/,
    "must be an absolute path",
  ),
  args: z.array(z.union([z.string(), z.array(z.string())])).default([])
    .describe(
      "A nested list is left out unless all its parameters have values.",
    ),
  stdin: z.string().optional().describe(
    "Its standard input, which is the one place for a secret.",
  ),
});
export type Invocation = z.infer<typeof Invocation>;

const Words = Invocation.shape.args;

/** The file that a command writes, in place of running a program. */
const File = z.strictObject({
  path: z.string().regex(
    /^(\/[^\0]*[^\0/]|\{\w+\}[^\0]*)$/,
    "must be an absolute path",
  ).describe(
    "Where it is. Only a path parameter may bring a slash into this.",
  ),
  mode: z.string().regex(/^0?[0-7]{3}$/, "must be octal, such as 644").default(
    "644",
  ).describe(
    "The mode of a new file. One that exists keeps its own.",
  ),
  secret: z.boolean().default(false).describe("Its content is never shown."),
  check: Invocation.omit({ stdin: true }).optional().describe(
    "A program that must accept the new content, which is in the file {candidate}. " +
      "If it does not name that, it runs once the content is in place.",
  ),
  through: z.strictObject({
    program: Invocation.shape.program,
    read: Words.describe("The arguments with which it prints the content."),
    write: Words.describe(
      "The arguments with which it takes new content on standard input.",
    ),
    remove: Words.describe("The arguments with which it removes the file."),
    absent: z.string().min(1).describe(
      "What it says when there is no file to print.",
    ),
  }).optional().describe(
    "The program that owns the file. Under --root, the path is written directly.",
  ),
});
export type File = z.infer<typeof File>;

/** An HTTP request to a local service, in place of a program. Its body is `stdin`. */
const Request = z.strictObject({
  socket: z.string().regex(/^\/[^\0{}]+$/, "must be an absolute path").describe(
    "The service's Unix socket.",
  ),
  method: z.enum(["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE"]).default(
    "GET",
  ),
  path: z.string().regex(/^\/[!-~]*$/, "must start with / and hold no blank")
    .describe(
      "The path and query. Values are percent-encoded.",
    ),
});

const Template = Invocation.extend({
  // This is empty where there is a `file` or a `request`.
  program: z.string().regex(
    /^(\/[^\0{}]+|tickbird:[a-zA-Z]+|)$/,
    "must be an absolute path",
  ).default(""),
  request: Request.optional(),
  description: z.string().default("").describe(
    "What it does, for previews and for whoever approves it.",
  ),
  params: z.record(z.string().regex(/^(?!root$)[A-Za-z]\w*$/), Param).default(
    {},
  ),
  underRoot: z.union([z.array(z.string()), Invocation]).optional()
    .describe(
      "How to aim at another tree: leading arguments, or another invocation.",
    ),
  privilege: z.string().optional().describe(
    "The privilege that it needs. A command's is its own name unless set.",
  ),
  runAs: z.string().optional().describe(
    "The user parameter to run as, in place of root.",
  ),
  timeoutSeconds: z.number().positive().max(86_400).optional().describe(
    "15 for a query and 600 for a command unless set.",
  ),
});
export type Template = z.infer<typeof Template> & {
  readonly asRoot?: boolean;
  readonly file?: File;
};

function* faultsOf(template: Template): Generator<string> {
  const { params, underRoot, runAs, program, file, request } = template;
  if ([program, file, request].filter(Boolean).length !== 1) {
    yield "program: give exactly one of program, file and request";
  }
  if (
    file &&
    (template.args.length > 0 || template.stdin !== undefined || underRoot)
  ) {
    yield "a file takes no args, stdin or underRoot";
  }
  const leading = /^\{(\w+)\}/.exec(file?.path ?? "")?.[1];
  if (leading && params[leading]?.type !== "path") {
    yield `file.path: {${leading}} is not a path parameter`;
  }
  const { read = [], write = [], remove = [] } = file?.through ?? {};
  const checked =
    file?.check?.args.flat().map((text) =>
      text.replaceAll("{candidate}", "")
    ) ?? [];
  const elsewhere = [
    file?.path ?? "",
    request?.path ?? "",
    checked,
    read,
    write,
    remove,
  ].flat(2);
  if (runAs && params[runAs]?.type !== "user") {
    yield `runAs: ${runAs} is not a user parameter`;
  }
  const aimed = Array.isArray(underRoot)
    ? underRoot
    : underRoot?.args.flat() ?? [];
  const aimedInput = Array.isArray(underRoot) ? undefined : underRoot?.stdin;
  const places = [
    ...template.args.flat().map((text) => ({ text, place: "args" })),
    ...elsewhere.map((text) => ({ text, place: "args" })),
    ...aimed.map((text) => ({ text, place: "underRoot" })),
    ...[template.stdin, aimedInput].map((text) => ({
      text: text ?? "",
      place: "stdin",
    })),
  ];
  for (const { text, place } of places) {
    for (const [whole, name = "", hash] of text.matchAll(PLACEHOLDER)) {
      if (name === "root" && !hash) continue;
      if (!Object.hasOwn(params, name)) yield `${whole} names no parameter`;
      else if (params[name]?.type !== "secret") {
        if (hash) yield `${whole}: only a secret can be hashed`;
      } else if (place !== "stdin" && !(hash && place === "underRoot")) {
        yield `${whole} is a secret, which may only appear in stdin`;
      }
    }
  }
}

function checkTemplate(template: Template, context: z.RefinementCtx): void {
  for (const message of faultsOf(template)) {
    context.addIssue({ code: "custom", message });
  }
}

/** A stream serves nobody in particular, has no end to wait for, and is given no input. */
const NOT_FOR_STREAMS = [
  "asViewer",
  "privilege",
  "maxLines",
  "timeoutSeconds",
  "request",
  "stdin",
  "reuse",
] as const;

/** A program that only reads. With a `privilege`, it runs only for those who hold it. */
export const Query = Template.extend({
  asRoot: z.boolean().default(false).describe(
    "Runs as root, not as the plugin's own powerless user.",
  ),
  asViewer: z.boolean().default(false).describe(
    "Runs as the person being served, with their groups; for an administrator, as root.",
  ),
  maxLines: z.string().optional().describe(
    "The integer parameter that says after how many lines of output to stop the program.",
  ),
  reuse: z.strictObject({
    whileUnchanged: z.array(
      z.string().regex(
        /^(\/(?!\.\.?(\/|$))[^/\0]+)+\/?$/,
        "must be an absolute path, ending in / for a folder",
      ),
    ).min(1).max(32).describe("Files, and folders ending in /."),
    exitCodes: z.array(z.int()).default([0]).describe(
      "The exit codes of answers that may be given again.",
    ),
  }).optional().describe(
    "Its last answer is given again until one of these files changes.",
  ),
  lowPriority: z.boolean().optional().describe("Gives way to other programs."),
  stream: z.boolean().optional().describe(
    "It keeps running, and the plugin reads its lines as they come.",
  ),
}).superRefine((query, context) => {
  checkTemplate(query, context);
  const { maxLines, params, asViewer, runAs } = query;
  if (maxLines && params[maxLines]?.type !== "integer") {
    const message = "maxLines must name an integer parameter";
    context.addIssue({ code: "custom", message });
  }
  if (query.request && !["GET", "HEAD"].includes(query.request.method)) {
    const message =
      "a query's request must be GET or HEAD; declare any other as a command";
    context.addIssue({ code: "custom", message });
  }
  for (const key of query.stream ? NOT_FOR_STREAMS : []) {
    if (!query[key]) continue;
    context.addIssue({ code: "custom", message: `a stream takes no ${key}` });
  }
  if (query.stream && query.program.startsWith("tickbird:")) {
    const message = "a stream's program must be an absolute path";
    context.addIssue({ code: "custom", message });
  }
  const { underRoot = [] } = query;
  // The approval page words and grades these two by `program` alone.
  if (
    !Array.isArray(underRoot) &&
    /^tickbird:(kernel|processes)$/.test(underRoot.program) &&
    underRoot.program !== query.program
  ) {
    context.addIssue({
      code: "custom",
      message: `underRoot may name ${underRoot.program} only if program does`,
    });
  }
  if (query.stream && "program" in underRoot && underRoot.stdin) {
    context.addIssue({ code: "custom", message: "a stream takes no stdin" });
  }
  if (asViewer && runAs) {
    const message = "asViewer and runAs exclude each other";
    context.addIssue({ code: "custom", message });
  }
})
  // Whoever approves the plugin is an administrator, and must be told what it can do in their name.
  .overwrite((query) => ({ ...query, asRoot: query.asRoot || query.asViewer }));
export type Query = z.infer<typeof Query>;

/** A program, a file or a request that changes the system. Its privilege is its own name unless set. */
export const Command = Template.extend({
  file: File.optional(),
  allow: z.enum(["administrators", "delegates", "everyone"]).default(
    "administrators",
  ).describe(
    "Who may run it. Delegates need a grant of its privilege.",
  ),
  item: z.string().optional().describe(
    "The parameter that names the Item acted on.",
  ),
  self: z.boolean().default(false).describe(
    "Anyone may run it when `item` is their own account.",
  ),
  parallel: z.boolean().default(false).describe(
    "Need not wait for the plugin's other runs.",
  ),
  confirmWith: z.string().optional().describe(
    "The secret parameter that holds the caller's present password. It is checked when given, " +
      "and someone who runs this on their own account without having shown a password must give it.",
  ),
  credential: z.boolean().optional().describe(
    "It changes how the account in `item` signs in. On their own account, a person must have just proved who they are.",
  ),
  okExitCodes: z.array(z.int()).default([0]).describe(
    "The exit codes that mean success.",
  ),
  unchangedExitCodes: z.array(z.int()).default([]).describe(
    "The exit codes of failures in which the program has changed nothing.",
  ),
  look: z.string().optional().describe(
    "The query whose output describes what this changes. It gets the parameters of the same names.",
  ),
  mounts: z.boolean().default(false).describe(
    "Mounts or unmounts something, and so must not be given a mount namespace of its own.",
  ),
  utc: z.boolean().default(false).describe(
    "Runs with TZ=UTC, not in the machine's time zone.",
  ),
  cancellable: z.boolean().default(false).describe("Is safe to kill half-way."),
  busy: z.string().optional().describe(
    "What the program prints when a lock is held.",
  ),
}).superRefine((command, context) => {
  checkTemplate(command, context);
  const item = command.params[command.item ?? ""];
  if (
    command.item && (!item || item.optional || takesList(item))
  ) {
    context.addIssue({
      code: "custom",
      message: "item must name a single, required parameter",
    });
  }
  if (
    command.confirmWith &&
    command.params[command.confirmWith]?.type !== "secret"
  ) {
    context.addIssue({
      code: "custom",
      message: "confirmWith must name a secret parameter",
    });
  }
  if ((command.self || command.credential) && item?.type !== "user") {
    context.addIssue({
      code: "custom",
      message: `${
        command.self ? "self" : "credential"
      } needs item to name a user parameter`,
    });
  }
});
export type Command = z.infer<typeof Command>;
