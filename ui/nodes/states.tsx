// What a view shows in place of, or beside, its content.
import {
  CircleAlert,
  CircleCheck,
  Info,
  Lock,
  SearchX,
  TriangleAlert,
  WifiOff,
} from "lucide-preact";
import type { ComponentChildren, JSX } from "preact";
import { obstacle } from "../state/link.ts";
import { t } from "../state/session.ts";
import type { Seen } from "../state/use_view.ts";

const NOTICE_ICONS = {
  neutral: Info,
  success: CircleCheck,
  warning: TriangleAlert,
  danger: CircleAlert,
};

export function Notice(
  { tone, children }: {
    tone: keyof typeof NOTICE_ICONS;
    children: ComponentChildren;
  },
): JSX.Element {
  const Mark = NOTICE_ICONS[tone];
  return (
    <div
      class="notice"
      data-tone={tone}
      role={tone === "danger" ? "alert" : "status"}
    >
      <Mark class="icon" aria-hidden />
      <div>{children}</div>
    </div>
  );
}

/** What went wrong with one cell, field or entry. */
export function Fault({ reason }: { reason: string }): JSX.Element {
  return (
    <span class="fault" title={reason}>
      <TriangleAlert class="icon" aria-hidden />
      {reason}
    </span>
  );
}

export function Loading(): JSX.Element {
  // Nothing is on its way then, and the banner says why.
  if (obstacle.value) {
    return (
      <div class="blank" role="status">
        <WifiOff class="icon" aria-hidden />
        <p>{t("link.obstructed")}</p>
      </div>
    );
  }
  return (
    <div class="loading late" role="status">
      <span>{t("state.loading")}</span>
      <span />
      <span />
    </div>
  );
}

type Problem = NonNullable<Seen<never>["problem"]>;

const TROUBLE_ICONS = {
  forbidden: Lock,
  notFound: SearchX,
  failed: CircleAlert,
};

function kindOf({ code }: Problem): keyof typeof TROUBLE_ICONS {
  return code === "forbidden" || code === "notFound" ? code : "failed";
}

export function headingOf(problem: Problem): string {
  return t(`state.${kindOf(problem)}`);
}

export function Trouble(
  { problem, level: Heading = "h2", children }: {
    problem: Problem;
    level?: "h1" | "h2";
    children?: ComponentChildren;
  },
): JSX.Element {
  const Mark = TROUBLE_ICONS[kindOf(problem)];
  return (
    <div class="blank" role="alert">
      <Mark class="icon" aria-hidden />
      <Heading>{headingOf(problem)}</Heading>
      <p>{problem.reason}</p>
      {children}
    </div>
  );
}

/** Draws a live view's model, or why there is none. */
export function Shown<Model>(
  { seen: { model, problem }, children }: {
    seen: Seen<Model>;
    children: (model: Model) => ComponentChildren;
  },
): JSX.Element {
  if (model === undefined) {
    return problem ? <Trouble problem={problem} /> : <Loading />;
  }
  return (
    <>
      {problem && (
        <Notice tone="warning">{t("state.stale", problem.reason)}</Notice>
      )}
      {children(model)}
    </>
  );
}
