/** The keys that choose a version of a repository. If several are given, the first of these counts. */
export const VERSION_KEYS = ["snapshot", "tag", "branch"] as const;
