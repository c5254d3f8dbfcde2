import { assert, fc, test } from "@tickbird/testing";
import { secureUrlOf } from "./plain_http.ts";
import { Site } from "./site.ts";

const site = new Site({ listeners: [] });

test("no request target leads the redirect to another host", async () => {
  const piece = fc.constantFrom(
    ..."/ // \\ @ : ? # . .. %2f other.example http:// https:// *".split(" "),
  );
  await fc.assert(
    fc.property(fc.array(piece), (pieces) => {
      const headers = { host: "localhost:12150" };
      const location = secureUrlOf({ url: pieces.join(""), headers }, site);
      assert.ok(location.startsWith("https://localhost:12150/"), location);
    }),
    { numRuns: 1000 },
  );
});

test("the redirect keeps the port, and takes only the server's own names", () => {
  const from = (host) => secureUrlOf({ url: "/a?b", headers: { host } }, site);
  assert.equal(from("[::1]:443"), "https://[::1]/a?b");
  assert.equal(from("localhost"), "https://localhost:80/a?b");
  assert.equal(from("other.example@localhost:8"), "https://localhost:8/a?b");
  for (const host of ["other.example", "localhost@other.example", undefined]) {
    assert.throws(() => from(host), { code: "forbidden" });
  }
});
