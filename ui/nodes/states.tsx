// What a view shows in place of, or beside, its content.
import {
  CircleAlert,
  CircleCheck,
  Info,
  Lock,
  SearchX,
  TriangleAlert,
} from "lucide-preact";
import type { ComponentChildren, JSX } from "preact";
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
  return (
    <div class="loading" role="status" aria-label={t("state.loading")}>
      <span />
      <span />
      <span />
    </div>
  );
}

export function Trouble(
  { problem: { code, reason } }: {
    problem: NonNullable<Seen<never>["problem"]>;
  },
): JSX.Element {
  const kind = code === "forbidden" || code === "notFound" ? code : "failed";
  const Mark =
    { forbidden: Lock, notFound: SearchX, failed: CircleAlert }[kind];
  return (
    <div class="blank" role="alert">
      <Mark class="icon" aria-hidden />
      <h2>{t(`state.${kind}`)}</h2>
      <p>{reason}</p>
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
