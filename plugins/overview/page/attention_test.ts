import { assert, test } from "@tickbird/testing";
import { Problem } from "@tickbird/sdk";
import {
  DiskAttention,
  ServiceAttention,
  UpdateAttention,
} from "./attention.ts";

/** What a part draws for these Items, or this error, with each text as its key and arguments. */
function drawn(part, items) {
  const list = () =>
    items instanceof Error ? Promise.reject(items) : Promise.resolve(
      Object.entries(items).map(([selector, attrs]) => ({ selector, attrs })),
    );
  return part.renderPage({
    categories: { list },
    resources: { format: (...words) => words.join(" ") },
  });
}
const cards = async (part, items) =>
  (await drawn(part, items)).children.map(({ tone, title }) =>
    `${tone} ${title}`
  );

test("a plugin that is absent or hidden adds nothing, and one that fails is named", async () => {
  for (const code of ["notFound", "forbidden"]) {
    assert.deepEqual(
      await cards(ServiceAttention, new Problem(code, "no")),
      [],
    );
  }
  const { text } = await drawn(
    UpdateAttention,
    new Problem("unavailable", "no apt"),
  );
  assert.equal(text, "Attention.updatesUnchecked no apt");
});

test("disks are listed fullest first, without images and second mounts", async () => {
  assert.deepEqual(
    await cards(DiskAttention, {
      "/": { percent: 90 },
      "/again": { percent: 90, sameAs: "/" },
      "/fine": { percent: 89, inodes: 0, inodesUsed: 0 },
      "/mail": { percent: 5, inodes: 100, inodesUsed: 98 },
      "/share": { answering: false },
      "/snap": { percent: 100, readOnly: true },
      "/unmeasured": {},
    }),
    [
      "danger Attention.silent /share",
      "danger Attention.inodes /mail 98",
      "warning Attention.full / 90",
    ],
  );
});

test("many failed units are summed up", async () => {
  const units = Object.fromEntries(
    [..."abcdef"].map((
      name,
    ) => [name, { activeState: name === "a" ? "active" : "failed" }]),
  );
  assert.deepEqual((await cards(ServiceAttention, units)).slice(2), [
    "danger Attention.failed d",
    "danger Attention.moreFailed 2",
  ]);
});

test("updates are one card, which is a warning if any is for security", async () => {
  assert.deepEqual(await cards(UpdateAttention, {}), []);
  assert.deepEqual(await cards(UpdateAttention, { a: { security: false } }), [
    "accent Attention.updates 1",
  ]);
  assert.deepEqual(
    await cards(UpdateAttention, { a: {}, b: { security: true } }),
    ["warning Attention.updates 2"],
  );
});
