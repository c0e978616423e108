/** The most fields in one file. Thirty years of hourly values at one place are within it. */
export const MAX_FILE_FIELDS = 300_000;
/** The most damaged messages that are passed over before the rest of the file is given up. */
export const MAX_DAMAGED_MESSAGES = 100;
/** The longest stretch without a message that is searched for the next one. */
export const MAX_GAP_BYTES = 16 * 2 ** 20;
/** The largest index file. */
export const MAX_INDEX_BYTES = 16 * 2 ** 20;
