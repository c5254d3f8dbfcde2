import type { JSX } from "preact";

interface EntryProps {
  readonly name: string;
  readonly label: string;
  readonly autocomplete: string;
  readonly secret?: boolean;
  readonly required?: boolean;
  readonly readOnly?: boolean;
  readonly initial?: string;
}

/** A labelled line of text, which its form reads when it is sent. */
export function Entry(
  { name, label, secret, initial, ...rest }: EntryProps,
): JSX.Element {
  const shared = {
    ...rest,
    id: name,
    name,
    defaultValue: initial,
    spellcheck: false,
  };
  return (
    <div class="field">
      <div class="caption">
        <label for={name}>{label}</label>
      </div>
      {secret
        ? <input {...shared} type="password" />
        : <input {...shared} type="text" autocapitalize="off" />}
    </div>
  );
}

/** Stops a form from leaving the page, and gives its values. */
export function valuesOf(event: Event): Record<string, string | undefined> {
  event.preventDefault();
  return Object.fromEntries(
    new FormData(event.currentTarget as HTMLFormElement),
  ) as Record<string, string>;
}
