package org.needletail.it.faults.disk;

/** How a device behaves. */
public enum DiskState {
    SOUND,
    /** Each sync takes a moment, in which others see what is not yet safe. */
    SLOW,
    FULL,
    /** Writes reach the cache, and syncs fail. */
    UNSYNCABLE,
    READ_ONLY,
    DEAD;

    /** The kernel's words, or null if the operation goes through. */
    String refusalOf(Access access) {
        return switch (this) {
            case SOUND, SLOW -> null;
            case FULL -> access == Access.GROW ? "No space left on device" : null;
            case UNSYNCABLE -> access == Access.SYNC ? "Input/output error" : null;
            case READ_ONLY -> access == Access.READ ? null : "Read-only file system";
            case DEAD -> "Input/output error";
        };
    }
}
