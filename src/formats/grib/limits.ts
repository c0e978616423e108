/** The most fields in one file. Sixty years of hourly values at one place are just within it. */
export const MAX_FILE_FIELDS = 2 ** 19 + 2 ** 12;
/** The most damaged messages that are passed over before the rest of the file is given up. */
export const MAX_DAMAGED_MESSAGES = 100;
/** The longest stretch without a message that is searched for the next one. */
export const MAX_GAP_BYTES = 16 * 2 ** 20;
/** The largest index file. */
export const MAX_INDEX_BYTES = 16 * 2 ** 20;
