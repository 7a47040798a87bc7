package org.needletail.common;

/** Turns a name into the salted MD5 that places it on the ring and names its folder on disk. */
public final class PathHasher {
    private final String prefix;
    private final String suffix;

    public PathHasher(String prefix, String suffix) {
        this.prefix = prefix;
        this.suffix = suffix;
    }

    /** The hash of {@code /account[/container[/object]]}, as 32 hex digits. */
    public String hash(String path) {
        return Md5.hex(Text.encode(prefix + path + suffix));
    }

    /** A key for one purpose, which only holders of the cluster's secrets can derive. */
    public byte[] deriveKey(String purpose) {
        return Hmac.sha256(Text.encode(prefix + '\0' + suffix), Text.encode(purpose));
    }
}
