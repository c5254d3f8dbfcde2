// The nodes of a dashboard, as the browser draws them.
import type { Chart, Tone } from "../../plugins/sdk/node.ts";
import type { Drawn, Picture } from "./views.ts";

export type DrawnDashboard =
  | ({ type: "chart" } & Chart)
  | { type: "grid"; children: Drawn[] }
  | { type: "panel"; title: string; child: Drawn; aside?: Drawn }
  | {
    type: "header";
    title: string;
    detail?: string;
    icon: Picture;
    aside?: Drawn;
  }
  | {
    type: "card";
    title: string;
    detail?: string;
    icon: Picture;
    tone?: Tone;
    path?: string;
  }
  | { type: "shelf"; category: string }
  /** `parts` are the classes that fill it. Each is a live view of its own. */
  | { type: "slot"; name: string; parts: string[]; empty: Drawn };
