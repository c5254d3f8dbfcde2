import {
  category,
  type Item,
  readSequence,
  type Sequence,
  writeSequence,
  z,
} from "@tickbird/sdk";

export const PLUGINS = "PluginCategory";

export const Risk = z.enum(["low", "medium", "high", "root"]);

const Statement = z.object({
  key: z.string(),
  subject: z.string(),
  detail: z.string().optional(),
  description: z.string().optional(),
  also: z.array(z.object({ key: z.string(), subject: z.string() })).optional(),
  risk: Risk,
  danger: z.string().optional(),
  concern: z.string().optional(),
  isNew: z.boolean().optional(),
});
export type Statement = z.infer<typeof Statement>;

const Text = z.string().optional();
const Lines = z.array(z.string()).default([]);

const Listed = z.object({
  name: z.string(),
  state: z.string(),
  origin: z.string(),
  source: z.string(),
  reason: Text,
  description: Text,
  version: Text,
  hash: Text,
  offeredVersion: Text,
  offeredHash: Text,
  activity: Text,
  failure: Text,
  log: Lines,
  denied: Lines,
  walls: Lines,
  memoryBytes: z.number().optional(),
  permissions: z.array(Statement),
});

export const sequenceOf = (name: string): Sequence => ({
  count: `${name}Count`,
  prefix: name,
});

export function statementsOf(item: Item): Statement[] {
  return readSequence(item, sequenceOf("permission")).map((json) =>
    Statement.parse(JSON.parse(json))
  );
}

function itemOf(
  { log, denied, walls, permissions, memoryBytes, activity, ...facts }: z.infer<
    typeof Listed
  >,
): Item {
  const { name, state, offeredHash, version, offeredVersion } = facts;
  return {
    selector: name,
    attrs: {
      ...facts,
      status: state !== "approved"
        ? state
        : offeredHash && activity !== "failing"
        ? "update"
        : activity,
      version: version ?? offeredVersion,
      memory: memoryBytes && Math.round(memoryBytes / 2 ** 20),
      ...writeSequence(
        sequenceOf("permission"),
        permissions.map((statement) => JSON.stringify(statement)),
      ),
      ...writeSequence(sequenceOf("wall"), walls),
      ...writeSequence(sequenceOf("log"), log),
      ...denied.length > 0 && writeSequence(sequenceOf("denied"), denied),
    },
  };
}

export const PluginCategory = category({
  watch: ["tickbird:plugins"],
  // For memory, logs and denials, of which no event tells.
  everySeconds: 2,
  load: async ({ query }) =>
    z.array(Listed).parse(JSON.parse((await query("listPlugins")).stdout)).map(
      itemOf,
    ),
});
