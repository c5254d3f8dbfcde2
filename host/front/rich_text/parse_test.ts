import { assert, fc, test } from "@tickbird/testing";
import { formatRichText, parseRichText } from "./parse.ts";
import { plainText, type RichElement, type RichText } from "./tree.ts";

/** Writes a tree as `tag(children)`, and a link as `a[href](children)`. */
function outline(rich: RichText): string {
  return rich.map((node) =>
    typeof node === "string"
      ? node
      : `${node.tag}${node.tag === "a" ? `[${node.href}]` : ""}(${
        outline(node.children)
      })`
  ).join("");
}

function elements(rich: RichText): RichElement[] {
  return rich.flatMap((node) =>
    typeof node === "string" ? [] : [node, ...elements(node.children)]
  );
}

function depth(rich: RichText): number {
  return Math.max(
    0,
    ...rich.map((node) =>
      typeof node === "string" ? 0 : 1 + depth(node.children)
    ),
  );
}

const CASES: Record<string, Record<string, string>> = {
  "paragraphs and items close themselves": {
    "<B>Goal</B><P> One. <P>Two. <UL> <LI>a <LI>b </UL> End":
      "b(Goal)p(One.)p(Two.)ul(li(a)li(b))End",
    "<ol><li>a<ul><li>b</ul><li><p>c<li>d</ol>":
      "ol(li(aul(li(b)))li(p(c))li(d))",
    "<p>a<hr>b<br/> c": "p(a)hr()bbr()c",
  },
  "lists hold only items, and items are in lists": {
    "<li>a<li>b": "ul(li(a)li(b))",
    "<ul>a<li>b</li><ul><li>c</ul></ul>": "ul(li(a)li(bul(li(c))))",
  },
  "styles may overlap each other and blocks": {
    "<b>1<i>2</b>3</i>4": "b(1i(2))i(3)4",
    "<b>1<p>2</b>3": "b(1)p(b(2)3)",
    "<b><b>1</b>2</b>3</b></i>": "b(12)3",
  },
  "other tags map to the nearest, or leave their text": {
    "<H1>1</H2><STRONG>2</STRONG><em>3</em><tt>4</tt><u>5</u>":
      "h3(1)b(2)i(3)code(4)u(5)",
    "<font color=red>1</font><img src=x onerror=y>2<constructor>": "12",
    "<table><tr><td>1<td>2</table>": "1 2",
  },
  "scripts, styles and comments lose their content": {
    "1<SCRIPT>if (a<b) x('<p>')</SCRIPT >2<style>p {}</style>3": "123",
    "<!DOCTYPE html>1<!-- <b> -->2<svg><text>x</text></svg><svg/>3<script>x":
      "123",
  },
  "a mistyped tag loses no words": {
    "<B<RhinoExample Tasks</B> -- more": "b(RhinoExample Tasks) -- more",
    "<B<I>1</I></B>": "b(i(1))",
    "<B Some words</B> <i>more": "<B Some words i(more)",
  },
  "a < in prose is text": {
    "1 < 2, a<b, x<b<y <3 <": "1 < 2, a<b, x<b<y <3 <",
    "Write to <root@example.com>": "Write to <root@example.com>",
  },
  "entities are decoded once": {
    "&lt;b&gt; &amp;lt; &ntilde;&#65;&#x42; R&D < &nope;":
      "<b> &lt; ñAB R&D < &nope;",
  },
  "blanks collapse, except in pre": {
    " a \n\t b <b> c </b> d ": "a b b(c) d",
    "<pre>\n a\r\n  <b>b</b></pre>": "pre( a\n  b(b))",
  },
  "empty blocks are dropped": {
    "<P> <P>&nbsp;<p><b></b><br><P>a<p></p><ul><li> </ul>": "p(a)",
    "a<p></p>b": "abr()b",
  },
  "links lead to Tasks, Tasksets, the glossary, tables, trees and Items": {
    "<a href=table.C/tab>1</a><a href=tree.T>2</a>":
      "a[table.C/tab](1)a[tree.T](2)",
    "<A HREF=task.a.AddTask>\n<B>1</B></A> -- 2":
      "a[task.a.AddTask](b(1)) -- 2",
    "<a href='metatask.M'>1<a href = \" glossary.G \">2":
      "a[metatask.M](1)a[glossary.G](2)",
    '<a href="item.C/a>b&amp;c">1</a>': "a[item.C/a>b&c](1)",
  },
  "other anchors are text": {
    "<a href=javascript:x()>1</a><a href=https://example.com/task.x>2</a><a name=n>3</a>":
      "123",
  },
};

for (const [name, cases] of Object.entries(CASES)) {
  test(name, () => {
    for (const [html, expected] of Object.entries(cases)) {
      assert.equal(outline(parseRichText(html)), expected);
    }
  });
}

test("no attribute but href survives", () => {
  assert.deepEqual(parseRichText('<p style="x"><a onclick=y href=task.T>go'), [
    { tag: "p", children: [{ tag: "a", href: "task.T", children: ["go"] }] },
  ]);
});

test("depth is bounded, and the words are kept", () => {
  const rich = parseRichText("<ul><li><b><i><div>x".repeat(2000));
  assert.ok(depth(rich) <= 24);
  assert.equal(plainText(rich).replace(/\s/g, ""), "x".repeat(2000));
});

test("plain text has a line for each block", () => {
  assert.equal(
    plainText(parseRichText("a <b>b</b><p>c<br>d<ul><li>e<li>f</ul><hr>g")),
    "a b\nc\nd\ne\nf\ng",
  );
});

test("without arguments a pattern is plain markup", () => {
  assert.deepEqual(formatRichText("it's {0} {", [], "en"), ["it's {0} {"]);
});

test("a number is localised in text but not in a link's target", () => {
  const pattern =
    "<a href=item.User/{0}>{0}</a> <a href=item.Disk/{1,number,00}>{2}</a>";
  assert.equal(
    outline(formatRichText(pattern, [10000n, 7, true], "es")),
    "a[item.User/10000](10.000) a[item.Disk/07](true)",
  );
});

test("a choice may hold markup, while its arguments stay text", () => {
  const rich = formatRichText(
    "{0,choice,0#none|0<<b>{1}</b>}",
    [1, "<i>"],
    "en",
  );
  assert.deepEqual(rich, [{ tag: "b", children: ["<i>"] }]);
});

test("an argument cannot finish a tag or an entity, or make a foreign link", () => {
  assert.deepEqual(formatRichText("<{0}>&{1};", ["b", "amp"], "en"), [
    "<b>&amp;",
  ]);
  assert.deepEqual(
    formatRichText("<a href={0}>go</a>", ["javascript:x"], "en"),
    ["go"],
  );
});

test("an empty argument leaves no empty paragraph", () => {
  assert.deepEqual(formatRichText("<p><b>{0}</b></p>", [""], "en"), []);
});

const markup = fc.string({
  maxLength: 30,
  size: "max",
  unit: fc.constantFrom(
    ..."<>/\"'= \nx&",
    ..."p b i ul ol li pre h1 br hr a div script".split(" ").flatMap((
      tag,
    ) => [`<${tag}>`, `</${tag}>`]),
    ...[
      "<B<",
      "<a href=",
      "task.T",
      "<a href=item.C/1>",
      "<!--",
      "-->",
      "&lt;",
      "{0}",
      "$&",
      "\ufdd00\ufdd1",
    ],
  ),
});

test("an argument arrives unchanged in text and in any kind of href", async () => {
  const quotes = fc.constantFrom("", '"', "''");
  await fc.assert(
    fc.property(markup.filter(Boolean), quotes, (text, mark) => {
      assert.deepEqual(
        formatRichText(
          `<a href=${mark}item.Foo/{0}${mark}>{0}</a>`,
          [text],
          "en",
        ),
        [
          { tag: "a", href: `item.Foo/${text}`, children: [text] },
        ],
      );
    }),
    { examples: [['a b"><script>', ""], ["  ", '"']] },
  );
});

test("any markup gives a well-formed, allow-listed tree", async () => {
  const blocks = ["p", "h3", "pre", "ul", "ol", "li", "hr"];
  const allowed = [...blocks, "a", "b", "i", "u", "code", "br"];
  await fc.assert(
    fc.property(markup, (html) => {
      for (const element of elements(parseRichText(html))) {
        const { tag, children } = element;
        const inner = elements(children).map((child) => child.tag);
        assert.ok(allowed.includes(tag));
        if (element.tag === "a") assert.match(element.href, /^(task|item)\./);
        if (tag === "p") assert.notEqual(plainText(children).trim(), "");
        if (tag === "ul" || tag === "ol") {
          assert.ok(
            children.every((child) =>
              typeof child === "object" && child.tag === "li"
            ),
          );
        } else if (tag !== "li") {
          assert.ok(
            inner.every((name) => name !== tag && !blocks.includes(name)),
          );
        }
      }
    }),
    { numRuns: 1000 },
  );
});

test("no arrangement of ordinary tags loses or reorders words", async () => {
  const tag = fc.constantFrom(..."p b ul ol li pre h2 br hr a font".split(" "));
  const piece = fc.oneof(
    tag.map((name) => `<${name}>`),
    tag.map((name) => `</${name}>`),
    fc.nat().map(String),
  );
  await fc.assert(
    fc.property(fc.array(piece, { maxLength: 60, size: "max" }), (pieces) => {
      const words = plainText(parseRichText(pieces.join(" "))).match(/\S+/g) ??
        [];
      assert.deepEqual(words, pieces.filter((text) => !text.startsWith("<")));
    }),
    { numRuns: 500 },
  );
});
