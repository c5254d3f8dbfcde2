import * as z from "zod";
import { assert, fc, test } from "@tickbird/testing";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { decodeJson, encodeJson } from "./json.ts";
import { readLines } from "./lines.ts";
import { Attributes } from "../messages/values.ts";
import { Peer } from "./peer.ts";

test("64-bit integers cross JSON without loss, and other values as they are", async () => {
  const big = fc.bigInt({ min: 2n ** 53n + 1n, max: 2n ** 63n - 1n });
  const value = fc.oneof(
    big,
    big.map((n) => -n),
    fc.integer(),
    fc.string(),
    fc.double({ min: 0.1, max: 1e9, noNaN: true }),
  );
  await fc.assert(fc.property(fc.array(value), (values) => {
    assert.deepEqual(decodeJson(encodeJson({ values })), { values });
  }));
  assert.equal(
    encodeJson([9223372036854775807n, "9223372036854775807"]),
    '[9223372036854775807,"9223372036854775807"]',
  );
});

test("lines come out whole however the stream is cut", async () => {
  const line = fc.string({ unit: "grapheme" }).filter((text) =>
    !text.includes("\n")
  );
  await fc.assert(
    fc.asyncProperty(
      fc.array(line),
      fc.integer({ min: 1, max: 9 }),
      async (lines, size) => {
        const bytes = new TextEncoder().encode(
          lines.map((text) => `${text}\n`).join(""),
        );
        const chunks = Array.from(
          { length: Math.ceil(bytes.length / size) },
          (_, i) => bytes.subarray(i * size, (i + 1) * size),
        );
        assert.deepEqual(
          await Array.fromAsync(readLines(ReadableStream.from(chunks))),
          lines,
        );
      },
    ),
  );
});

test("an endless line is refused before it is held", async () => {
  async function* endless() {
    for (;;) yield new Uint8Array(100).fill(65);
  }
  await assert.rejects(Array.fromAsync(readLines(endless(), 1000)), {
    code: "tooLarge",
  });
});

function connected(handlers) {
  const calls = {
    double: { params: z.object({ n: z.int() }), result: z.int() },
  };
  const caller = new Peer({
    theirs: calls,
    ours: {},
    handlers: {},
    send: (line) => callee.receive(line),
  });
  const callee = new Peer({
    theirs: {},
    ours: calls,
    handlers,
    send: (line) => caller.receive(line),
  });
  return caller;
}

test("a Problem crosses a process boundary with its code, sentence and field", async () => {
  const peer = connected({
    double: () =>
      Promise.reject(new Problem("conflict", "No.", { field: "n" })),
  });
  await assert.rejects(peer.call("double", { n: 1 }), {
    code: "conflict",
    message: "No.",
    details: { field: "n" },
  });
});

test("parameters, results and the names of calls are all checked", async () => {
  assert.equal(
    await connected({ double: ({ n }) => 2 * n }).call("double", { n: 4 }),
    8,
  );
  const peer = connected({ double: () => "eight" });
  await assert.rejects(peer.call("double", { n: "4" }), { code: "invalid" });
  await assert.rejects(peer.call("double", { n: 4 }), /Bad reply to double/);
  await assert.rejects(peer.call("constructor", {}), { code: "notFound" });
  assert.throws(() => peer.receive('{"hello":1}'), /Malformed/);
});

test("closing fails the calls that wait", async () => {
  const peer = connected({ double: () => new Promise(() => {}) });
  const waiting = peer.call("double", { n: 1 });
  peer.close(new Problem("unavailable", "Gone."));
  await assert.rejects(waiting, /Gone/);
  await assert.rejects(peer.call("double", { n: 1 }), /Gone/);
});

test("Attributes hold scalars and nothing else", () => {
  const fits = (attrs) => Attributes.safeParse(attrs).success;
  assert.equal(fits({ a: "", b: 0, c: false, d: 1n, e: undefined }), true);
  for (
    const bad of [
      null,
      "a",
      ["a"],
      { a: null },
      { a: {} },
      { a: [] },
      decodeJson('{"a":1e999}'),
      decodeJson('{"__proto__":{}}'),
    ]
  ) {
    assert.equal(fits(bad), false, encodeJson(bad));
  }
});
