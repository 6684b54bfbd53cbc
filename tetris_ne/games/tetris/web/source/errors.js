/** The errors that people are meant to see. */

/** A pasted board or an address that cannot be read. The message names the cause. */
export class InputError extends Error {}

/**
 * Returns the message of an InputError, and throws any other error on.
 * @param {unknown} error
 */
export function causeOf(error) {
  if (error instanceof InputError) {
    return error.message;
  }
  throw error;
}
