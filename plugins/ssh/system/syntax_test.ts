import { assert, fc, test } from "@tickbird/testing";
import { commandLineOf } from "./directives.ts";
import {
  commentOut,
  joinWords,
  parseLines,
  setLine,
  splitWords,
} from "./syntax.ts";

const word = fc.string({
  unit: fc.constantFrom(..."ab*@#='\"\\ \té"),
  maxLength: 6,
});
const setting = fc.record({
  name: fc.constantFrom("Port", "AllowUsers", "allowusers", "UsePAM", "Match"),
  words: fc.array(word, { minLength: 1, maxLength: 3 }),
  indent: fc.constantFrom("", "  ", "\t"),
  gap: fc.constantFrom(" ", "\t", "=", " = "),
  end: fc.constantFrom("", " ", "\r", " # Port 1"),
});
const file = fc.array(
  fc.oneof(setting, fc.constantFrom("", "#Port 2", "  # a 'b", "\r")),
);
const textOf = (lines) =>
  lines.map((one) =>
    one.name
      ? `${one.indent}${one.name}${one.gap}${joinWords(one.words)}${one.end}\n`
      : `${one}\n`
  ).join("");

test("each setting is read back with its words and its line, however it is spaced", async () => {
  await fc.assert(fc.property(file, (lines) => {
    assert.deepEqual(
      parseLines(textOf(lines)),
      lines.flatMap(({ name, words }, index) =>
        name ? { name, key: name.toLowerCase(), words, line: index + 1 } : []
      ),
    );
  }));
});

test("setting a keyword leaves one line for it before any Match, and every other byte", async () => {
  await fc.assert(
    fc.property(file, fc.array(word, { maxLength: 3 }), (lines, words) => {
      const change = { name: "AllowUsers", words };
      const after = setLine(textOf(lines), change);
      const general = (text) => {
        const read = parseLines(text);
        const end = read.find(({ key }) => key === "match")?.line ?? Infinity;
        return read.filter(({ key, line }) =>
          key === "allowusers" && line < end
        );
      };
      const rest = (text) =>
        text.split("\n").filter((_, at) =>
          !general(text).some(({ line }) => line === at + 1)
        );
      assert.deepEqual(
        general(after).map((one) => one.words),
        words.length ? [words] : [],
      );
      assert.deepEqual(rest(after), rest(textOf(lines)));
      assert.equal(setLine(after, change), after);
    }),
  );
});

test("commenting lines out removes those settings alone, from any text", async () => {
  const text = fc.oneof(file.map(textOf), fc.string({ unit: "binary" }));
  await fc.assert(fc.property(text, fc.array(fc.nat(8)), (text, numbers) => {
    assert.deepEqual(
      parseLines(commentOut(text, numbers)),
      parseLines(text).filter(({ line }) => !numbers.includes(line)),
    );
  }));
});

test("words are split as OpenSSH splits them", () => {
  assert.deepEqual(splitWords(String.raw`a#b "c d" e\ f 'g"' CORP\ann #h`), [
    "a#b",
    "c d",
    "e f",
    'g"',
    "CORP\\ann",
  ]);
});

test("the last SSHD_OPTS gives the settings on the command line", () => {
  const text =
    `SSHD_OPTS=-p1\n#SSHD_OPTS=-p2\nSSHD_OPTS="-4 -p 2200 -oUsePAM=no -o 'AllowUsers a'"\n`;
  assert.deepEqual(
    commandLineOf(text).map(({ key, words, line }) => [key, ...words, line]),
    [["port", "2200", 3], ["usepam", "no", 3], ["allowusers", "a", 3]],
  );
});
