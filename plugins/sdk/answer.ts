/** A plugin may answer at once or later. */
export type Awaitable<Value> = Value | Promise<Value>;

/** The reason why something is wrong, as a sentence for a person; nothing if it is right. */
export type Objection = Awaitable<string | undefined | void>;
