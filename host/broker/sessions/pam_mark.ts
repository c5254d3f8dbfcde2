/** Starts each line of the PAM helper's own, as opposed to what a module prints. */
export const EVENT_MARK = "\x1e";
