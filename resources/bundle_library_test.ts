import { assert, test } from "@tickbird/testing";
import { BundleLibrary, ResourceStack } from "./mod.ts";

function files(texts: Record<string, string>): Map<string, Uint8Array> {
  return new Map(
    Object.entries(texts).map((
      [path, text],
    ) => [path, new TextEncoder().encode(text)]),
  );
}

function libraryOf(
  texts: Record<string, string>,
  label?: string,
): BundleLibrary {
  const library = new BundleLibrary();
  library.mount("com.pkg", files(texts), label);
  return library;
}

function stackOf(texts: Record<string, string>, locale: string): ResourceStack {
  const stack = new ResourceStack(libraryOf(texts), locale);
  stack.pushBundle("com.pkg.FooP");
  return stack;
}

test("a bundle's name is its package and its path", () => {
  const library = libraryOf({ "category/FooP.properties": "a=1" });
  assert.equal(
    library.bundle("com.pkg.category.FooP", "en")?.name,
    "com.pkg.category.FooP",
  );
  assert.equal(library.has("com.pkg.category.FooP"), true);
  for (
    const name of [
      "com.pkg.FooP",
      "com.pkgx.category.FooP",
      "com.pkg",
      "FooP",
      "",
    ]
  ) {
    assert.equal(library.bundle(name, "en"), undefined);
    assert.equal(library.has(name), false);
  }
});

test("only the longest mounted prefix is consulted", () => {
  const library = libraryOf({
    "sub/AP.properties": "a=outer",
    "sub/BP.properties": "",
    "sub/x.gif": "",
  });
  library.mount("com.pkg.sub", files({ "AP.properties": "a=inner" }));
  assert.equal(
    library.bundle("com.pkg.sub.AP", "en")?.get("a")?.value,
    "inner",
  );
  assert.equal(library.has("com.pkg.sub.BP"), false);
  assert.equal(library.file("/com/pkg/sub/x.gif"), undefined);
});

test("a file is found by its class path, within its package", () => {
  const library = libraryOf({ "images/x.gif": "G" });
  assert.deepEqual(library.file("/com/pkg/images/x.gif"), Uint8Array.of(0x47));
  for (
    const path of ["/com/pkg/images/../images/x.gif", "/images/x.gif", "//", ""]
  ) {
    assert.equal(library.file(path), undefined);
  }
});

test("a region overrides its language, which overrides the base", () => {
  const texts = {
    "FooP.properties": "a=base\nb=base\nc=base",
    "FooP_es.properties": "a=es\nb=es",
    "FooP_es_MX.properties": "a=MX",
    "FooP_zh_Hant.properties": "a=Hant",
    "FooP_zh_TW.properties": "a=TW\nb=TW",
  };
  const read = (locale: string): string =>
    ["a", "b", "c"].map((key) => stackOf(texts, locale).getString(key)).join();
  for (const tag of ["es-MX", "ES-mx", "es_MX", "es-MX-u-hc-h23"]) {
    assert.equal(read(tag), "MX,es,base");
  }
  for (const tag of ["es", "es-419"]) assert.equal(read(tag), "es,es,base");
  for (const tag of ["de", "", "*", "../x"]) {
    assert.equal(read(tag), "base,base,base");
  }
  assert.equal(read("zh-TW"), "Hant,TW,base");
});

test("a translation uses the base file's key macros, and may override single elements", () => {
  const stack = stackOf({
    "FooP.properties":
      "P=${C}.view\nC=cat\n${P}.n0=zero\n${P}.n1=one\n${P}.n2=two",
    "FooP_es.properties": "${P}.n0=cero\n${P}.n2=dos",
  }, "es");
  assert.deepEqual(stack.getStringArray("cat.view.n"), ["cero", "one", "dos"]);
});

test("a fault names the file that holds it", () => {
  const stack = stackOf({
    "FooP.properties": "a=x\nb=x",
    "FooP_es.properties": "\n\na=y",
  }, "es");
  assert.throws(() => stack.getInt("a"), {
    file: "FooP_es.properties",
    line: 3,
  });
  assert.throws(() => stack.getInt("b"), { file: "FooP.properties", line: 2 });
});

test("a file is parsed when first needed, and its label is in the error", () => {
  for (const label of ["plugins/pkg", "plugins/pkg/"]) {
    const library = libraryOf({
      "FooP.properties": "",
      "FooP_es.properties": "a=\\u",
    }, label);
    assert.ok(library.bundle("com.pkg.FooP", "en"));
    assert.throws(() => library.bundle("com.pkg.FooP", "es"), {
      file: "plugins/pkg/FooP_es.properties",
    });
  }
});

test("a bundle is parsed once, until its package is mounted again", () => {
  const library = libraryOf({ "FooP.properties": "a=1" });
  assert.equal(
    library.bundle("com.pkg.FooP", "en"),
    library.bundle("com.pkg.FooP", "de"),
  );
  library.mount("com.pkg", files({ "FooP.properties": "a=2" }));
  assert.equal(library.bundle("com.pkg.FooP", "en")?.get("a")?.value, "2");
});

test("a translation without a base serves only its own language", () => {
  const library = libraryOf({ "FooP_es.properties": "" });
  assert.ok(library.bundle("com.pkg.FooP", "es"));
  assert.equal(library.bundle("com.pkg.FooP", "en"), undefined);
  assert.equal(library.has("com.pkg.FooP"), false);
});

test("the locales are those of the translations", () => {
  const library = libraryOf({
    "AP.properties": "",
    "AP_es_MX.properties": "",
    "AP_es.properties": "",
    "task/BP_es.properties": "",
    "my_app.properties": "",
    "AP_fr.txt": "",
  });
  library.mount(
    "other",
    files({ "CP_zh_Hant.properties": "", "CP_de.properties": "" }),
  );
  assert.deepEqual(library.locales(), ["de", "es", "es-MX", "zh-Hant"]);
});
