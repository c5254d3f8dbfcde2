import { assert, fc, test } from "@tickbird/testing";
import * as z from "zod";
import { parse } from "./parse.ts";

const Input = z.strictObject({
  name: z.string().min(1),
  count: z.int().min(0).max(9).optional(),
  names: z.union([z.string(), z.array(z.string())]).optional(),
  kind: z.enum(["a", "b"]).optional(),
  mail: z.email().optional(),
  odd: z.number().refine((n) => n % 2 === 1).optional(),
  own: z.string().regex(/^x/, "Start with x").optional(),
  shape: z.discriminatedUnion("type", [
    z.object({ type: z.literal("dot") }),
    z.object({ type: z.literal("box") }),
  ]).optional(),
  table: z.record(z.string().max(2), z.boolean()).optional(),
});

function reasonFor(value) {
  try {
    parse(Input, value, "add");
  } catch ({ message }) {
    return message;
  }
}

test("a wrong value is refused in a sentence that names it", () => {
  assert.throws(() => parse(Input, {}, "add"), {
    code: "invalid",
    message: "add: name is required",
    details: { field: "name" },
  });
  assert.equal(reasonFor([]), "add: it must be an object");
  const cases = [
    [{ name: 1 }, "name must be text"],
    [{ name: "" }, "name must have at least 1 character(s)"],
    [{ count: 1.5 }, "count must be a whole number"],
    [{ count: 10 }, "count must be at most 9"],
    [{ names: 1 }, "names must be text or a list"],
    [{ names: ["a", 1] }, "names is wrong: 1 must be text"],
    [{ kind: "c" }, "kind must be one of: a, b"],
    [{ shape: { type: "c" } }, "shape.type must be one of: dot, box"],
    [{ mail: "secret" }, "mail is not in a form that is accepted here"],
    [{ own: "y" }, "own: Start with x"],
    [{ nmae: "a" }, "it takes no nmae"],
  ];
  for (const [wrong, reason] of cases) {
    assert.equal(reasonFor({ name: "a", ...wrong }), `add: ${reason}`);
  }
});

test("no value brings out zod's own text", async () => {
  const keys = fc.constantFrom(...Object.keys(Input.shape));
  await fc.assert(fc.property(keys, fc.jsonValue(), (key, value) => {
    assert.doesNotMatch(
      reasonFor({ name: "a", [key]: value }) ?? "",
      /Invalid |Too (big|small)|Unrecognized|expected|received|undefined/,
    );
  }));
});
