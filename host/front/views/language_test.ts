import { assert, test } from "@tickbird/testing";
import { chooseLocale } from "./language.ts";

test("a language is chosen by preference, then without its region, then English", () => {
  const choose = (wishes) => chooseLocale(["en", "es", "pt-BR"], wishes);
  assert.deepEqual(
    [
      "es-MX,en;q=0.8",
      "de, es;q=0.5, en;q=0.9",
      "PT-br",
      "pt-PT",
      "es;q=0",
      "",
      "*",
      "../x",
    ].map(choose),
    ["es", "en", "pt-BR", "en", "en", "en", "en", "en"],
  );
});

test("Chinese is chosen by the script of its region, unless that region has files of its own", () => {
  const scripts = ["en", "zh", "zh-Hant"];
  assert.deepEqual(
    ["zh-TW", "zh-CN"].map((wish) => chooseLocale(scripts, wish)),
    ["zh-Hant", "zh"],
  );
  assert.equal(chooseLocale([...scripts, "zh-TW"], "zh-TW"), "zh-TW");
});
