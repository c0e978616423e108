/** What a refusal by S3 ends with. The viewer offers its form for access keys with any error that says this. */
export const S3_KEYS_ADVICE = "A private or requester-pays bucket needs access keys.";
