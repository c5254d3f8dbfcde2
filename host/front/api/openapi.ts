import * as z from "zod";
import type { Catalog } from "../catalog/catalog.ts";
import { API_VERSION } from "../../../plugins/sdk/manifest.ts";
import { OWN_CLASSES, PLAIN_ACTIONS } from "./classes.ts";
import { ErrorReply, Reply } from "./envelope.ts";
import { openActions, signInActions } from "./sign_in.ts";

type Json = Record<string, unknown>;
type Described = { summary: string; input: Json };

function schemaOf(schema: z.ZodType): Json {
  const { $schema: _, ...rest } = z.toJSONSchema(schema, {
    io: "input",
    unrepresentable: "any",
  });
  return rest;
}

const describe = (
  { summary, input }: { summary: string; input: z.ZodType },
): Described => (
  { summary, input: schemaOf(input) }
);

const asJson = (schema: Json): Json => ({
  content: { "application/json": { schema } },
});

function operation(
  name: string,
  { summary, input }: Described,
  extra: Json = {},
): [string, Json] {
  const put = {
    operationId: name.replace("/", "_"),
    summary,
    requestBody: asJson(input),
    responses: {
      200: {
        description: "The reply.",
        ...asJson({ $ref: "#/components/schemas/Reply" }),
      },
      default: {
        description: "An error.",
        ...asJson({ $ref: "#/components/schemas/Error" }),
      },
    },
    ...extra,
  };
  return [`/${name}`, { put }];
}

/** A class is one operation, whose body is one of its actions. */
function classOperation(
  name: string,
  actions: Record<string, Described>,
): [string, Json] {
  const oneOf = Object.entries(actions).map((
    [action, { summary, input: { $schema: _, ...input } }],
  ) => ({
    ...input,
    title: action,
    description: summary,
    properties: { action: { const: action }, ...input.properties as Json },
    required: ["action", ...input.required as string[] ?? []],
  }));
  return operation(name, {
    summary: `Actions: ${Object.keys(actions).join(", ")}.`,
    input: { oneOf },
  });
}

/** The REST form of the protocol, made from the schemas that parse its requests. */
export async function openApiDocument(
  catalog: Catalog,
  base: string,
): Promise<Json> {
  const described = new Map<string, Parameters<typeof classOperation>[1]>();
  for (const { manifest, sandbox } of catalog.plugins) {
    for (const className of Object.keys(manifest.classes)) {
      // A plugin that is down is left out, and the rest is still described.
      const actions = await sandbox.call("describeClass", { className }).catch(
        () => undefined,
      );
      if (!actions) continue;
      described.set(className, { ...described.get(className), ...actions });
    }
  }
  const served = [...described].map(([name, actions]) =>
    classOperation(name, actions)
  );
  const own = Object.entries(OWN_CLASSES).map(([name, actions]) =>
    classOperation(
      name,
      Object.fromEntries(
        Object.entries(actions).map(([key, action]) => [key, describe(action)]),
      ),
    )
  );
  const open = Object.entries({ ...signInActions, ...openActions })
    .map(([name, action]) =>
      operation(`rpc/${name}`, describe(action), { security: [] })
    );
  const plain = Object.entries(PLAIN_ACTIONS).map(([name, action]) =>
    operation(name, describe(action))
  );
  return {
    openapi: "3.1.0",
    info: {
      title: "Tickbird",
      version: `${API_VERSION}`,
      description: "POST works wherever PUT does.",
    },
    servers: [{ url: base }],
    security: [{ basic: [] }, { bearer: [] }],
    paths: Object.fromEntries([...open, ...plain, ...served, ...own]),
    components: {
      securitySchemes: {
        basic: { type: "http", scheme: "basic" },
        bearer: { type: "http", scheme: "bearer" },
      },
      schemas: { Reply: schemaOf(Reply), Error: schemaOf(ErrorReply) },
    },
  };
}
