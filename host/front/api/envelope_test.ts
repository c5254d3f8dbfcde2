import { assert, fc, test } from "@tickbird/testing";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { decodeJson, encodeJson } from "../../shared/pipes/json.ts";
import { toWire } from "../../shared/messages/values.ts";
import {
  Address,
  ErrorReply,
  failure,
  readEnvelope,
  readJson,
  response,
} from "./envelope.ts";

const text = fc.string({ unit: "binary" });
const request = fc.record({
  id: fc.oneof(text, fc.maxSafeInteger(), fc.bigInt(2n ** 53n, 2n ** 64n)),
  namespace: text,
  name: text,
  args: fc.jsonValue({ maxDepth: 5 }),
});

test("any request is read as it was sent, and its reply repeats its id and namespace", async () => {
  await fc.assert(
    fc.property(
      request,
      fc.constantFrom("", "\uFEFF", " \r\n"),
      (sent, before) => {
        const json = readJson(before + encodeJson(sent));
        assert.equal(encodeJson(readEnvelope(json)), encodeJson(sent));
        const reply = decodeJson(encodeJson(response(Address.parse(json), {})));
        assert.deepEqual([reply.id, reply.namespace], [
          sent.id,
          sent.namespace,
        ]);
      },
    ),
    { numRuns: 300 },
  );
});

test("a damaged request is read or gets a well-formed 400, which never quotes it", async () => {
  const whole = JSON.stringify({
    id: 7,
    namespace: "rpc",
    name: "auth",
    args: { username: "ada", password: "sesame" },
  });
  const at = fc.nat(whole.length);
  const damaged = fc.oneof(
    fc.tuple(at, fc.nat(12), fc.string({ maxLength: 3 })).map((
      [start, length, put],
    ) => whole.slice(0, start) + put + whole.slice(start + length)),
    fc.tuple(
      fc.constantFrom("id", "namespace", "name"),
      fc.oneof(fc.jsonValue(), fc.constant(["sesame"])),
    ).map(([key, value]) =>
      JSON.stringify({ ...JSON.parse(whole), [key]: value })
    ),
    fc.json(),
  );
  let refused = 0;
  await fc.assert(
    fc.property(damaged, (message) => {
      let json;
      try {
        readEnvelope(json = readJson(message));
      } catch (error) {
        assert.ok(error instanceof Problem, error);
        const { args } = ErrorReply.parse(
          failure(Address.parse(json), toWire(error)),
        );
        assert.equal(args.code, 400);
        assert.doesNotMatch(args.reason, /sesa|same/);
        refused++;
      }
    }),
    { numRuns: 1000 },
  );
  assert.ok(refused > 500);
});

test("nesting passes up to 32 levels, and beyond that is refused by name", async () => {
  const nest = (kinds, core) =>
    kinds.map((isList) => isList ? "[" : '{"a":').join("") + core +
    kinds.toReversed().map((isList) => isList ? "]" : "}").join("");
  await fc.assert(fc.property(
    fc.array(fc.boolean(), { minLength: 25, maxLength: 40, size: "max" }),
    fc.constantFrom("1", '"[[{{"', String.raw`"\"[[{{"`, String.raw`"]}\\"`),
    (kinds, core) => {
      const read = () => readJson(nest(kinds, core));
      if (kinds.length > 32) assert.throws(read, /deeper than 32/);
      else assert.equal(encodeJson(read()), nest(kinds, core));
    },
  ));
  for (const core of ["1", "9007199254740993"]) {
    const abyss = nest(Array(200_000).fill(true), core);
    assert.throws(() => readJson(abyss), /deeper than 32/);
  }
});

test("200,000 values pass, one more is refused by name, and text holds none", () => {
  const list = (length) => JSON.stringify(Array(length).fill("a,[b"));
  assert.equal(readJson(list(199_999)).length, 199_999);
  assert.throws(() => readJson(list(200_000)), /at most 200000 values/);
});
