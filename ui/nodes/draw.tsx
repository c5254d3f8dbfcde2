import { createContext, h, type JSX } from "preact";
import { useContext, useId } from "preact/hooks";
import type { Drawn } from "../../host/shared/messages/drawn.ts";
import { Timeline } from "../timeline/timeline.tsx";
import { Chart } from "./chart.tsx";
import { Icon } from "./icon.tsx";
import { Card } from "./links.tsx";
import { Fault } from "./states.tsx";

type Of<Type> = Extract<Drawn, { type: Type }>;

/** False inside the rows of a grid that are not current, whose links Tab should pass over. */
export const Tabbable = createContext(true);

/** The nodes that are live views of their own. They draw nodes too, so the app hands them in. */
export const Embedded = createContext<
  (
    node: Of<"itemTable" | "treeView" | "run" | "shelf" | "slot">,
  ) => JSX.Element | null
>(() => null);

function all(nodes: readonly Drawn[]): JSX.Element[] {
  return nodes.map((node, index) => <Draw key={index} node={node} />);
}

function boxed(nodes: readonly Drawn[]): JSX.Element[] {
  return nodes.map((node, index) => (
    <div key={index}>
      <Draw node={node} />
    </div>
  ));
}

function Glossary({ node }: { node: Of<"glossary"> }): JSX.Element {
  const id = useId();
  return (
    <>
      <button
        type="button"
        class="term"
        popovertarget={id}
        tabIndex={useContext(Tabbable) ? 0 : -1}
      >
        {all(node.children)}
      </button>
      <span id={id} class="definition" popover="auto" role="note">
        <Draw node={node.definition} />
      </span>
    </>
  );
}

function Table({ node }: { node: Of<"table"> }): JSX.Element {
  return (
    <div class="plain-table" tabIndex={0}>
      <table>
        <thead>
          <tr>
            {node.columns.map((column, index) => (
              <th key={index} scope="col">{column}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {node.rows.map((row, index) => (
            <tr key={index}>
              {row.map((cell, column) => (
                <td key={column}>
                  <Draw node={cell} />
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

/** Draws one node of the closed vocabulary. Nothing is ever set as HTML. */
export function Draw(
  { node }: { node: Drawn | undefined },
): JSX.Element | string | null {
  const tabbable = useContext(Tabbable);
  const embed = useContext(Embedded);
  if (typeof node !== "object") return node ?? null;
  switch (node.type) {
    case "text":
      return (
        <span class={node.mono ? "mono" : undefined} data-tone={node.tone}>
          {node.text}
        </span>
      );
    case "richText":
      return <span class="rich">{all(node.children)}</span>;
    case "element":
      return h(node.tag, null, ...all(node.children));
    case "link":
      return (
        <a href={node.path} tabIndex={tabbable ? undefined : -1}>
          {all(node.children)}
        </a>
      );
    case "glossary":
      return <Glossary node={node} />;
    case "icon":
      return <Icon picture={node.picture} label={node.label} />;
    case "badge":
      return <span class="badge" data-tone={node.tone}>{node.text}</span>;
    case "meter":
      return (
        <span class="meter" data-tone={node.tone}>
          <meter value={node.value} aria-label={node.text} />
          {node.text}
        </span>
      );
    case "fields":
      return (
        <dl class="fields">
          {node.fields.map(([label, value], index) => (
            <div key={index}>
              <dt>
                <Draw node={label} />
              </dt>
              <dd>
                <Draw node={value} />
              </dd>
            </div>
          ))}
        </dl>
      );
    case "table":
      return <Table node={node} />;
    case "stack":
      return (
        <div class={node.row ? "row" : "stack"}>
          {boxed(node.children)}
        </div>
      );
    case "section":
      return (
        <section class="section">
          <h2>{node.title}</h2>
          <Draw node={node.child} />
        </section>
      );
    case "chart":
      return <Chart chart={node} />;
    case "timeline":
      return <Timeline node={node} />;
    case "grid":
      return (
        <div class="columns">
          {boxed(node.children)}
        </div>
      );
    case "panel":
      return (
        <section class="panel titled">
          <header>
            <h2>{node.title}</h2>
            <Draw node={node.aside} />
          </header>
          <Draw node={node.child} />
        </section>
      );
    case "header":
      return (
        <header class="page-header">
          <span class="tile large">
            <Icon picture={node.icon} />
          </span>
          <div class="titles">
            <h1>{node.title}</h1>
            <p class="intro">{node.detail}</p>
          </div>
          <Draw node={node.aside} />
        </header>
      );
    case "card":
      return <Card node={node} />;
    case "shelf":
    case "slot":
    case "itemTable":
    case "treeView":
    case "run":
      return embed(node);
    case "fault":
      return <Fault reason={node.reason} />;
  }
}
