import type { ContextType, JSX } from "preact";
import { Embedded } from "../nodes/draw.tsx";
import { EmbeddedShelf, Slot } from "../nodes/live_parts.tsx";
import { EmbeddedTree } from "../pages/tree_page.tsx";
import { shell } from "../state/session.ts";
import { toast } from "../state/toast.ts";
import { EmbeddedTable } from "../table/item_table.tsx";
import { EmbeddedRun } from "../task/run_record.tsx";
import { Banners } from "./banners.tsx";
import { Frame } from "./frame.tsx";
import { SignIn } from "./sign_in.tsx";
import { EnrolPage } from "../sign_in/factors_page.tsx";
import { ProofDialog } from "../sign_in/proof.tsx";

const embed: ContextType<typeof Embedded> = (node) => {
  switch (node.type) {
    case "run":
      return <EmbeddedRun key={node.id} id={node.id} />;
    case "shelf":
      return <EmbeddedShelf key={node.category} category={node.category} />;
    case "slot":
      return <Slot key={node.name} node={node} />;
    case "treeView":
      return <EmbeddedTree key={node.name} placed={node} />;
    case "itemTable":
      return (
        <EmbeddedTable
          key={node.category}
          category={node.category}
          parent={node.parent}
        />
      );
  }
};

export function App(): JSX.Element | null {
  const model = shell.value;
  if (!model) return null;
  const name = model.user?.name ?? model.enrolling;
  return (
    <Embedded.Provider value={embed}>
      <Banners />
      {model.user
        ? <Frame key={model.user.name} user={model.user} />
        : model.enrolling
        ? <EnrolPage user={model.enrolling} />
        : <SignIn model={model} />}
      {name && <ProofDialog user={name} />}
      <div class="toast" role="status">
        {toast.value && <p>{toast.value}</p>}
      </div>
    </Embedded.Provider>
  );
}
