package org.needletail.transport.stream;

/** The bytes from {@code start} up to, but not including, {@code end}. */
public record ByteRange(long start, long end) {
    /** All there is, whatever its length. */
    public static final ByteRange WHOLE = new ByteRange(0, Long.MAX_VALUE);

    public long length() {
        return end - start;
    }

    /** The value of a {@code Range} header that asks for these bytes. */
    public String rangeHeader() {
        return "bytes=" + start + "-" + (end - 1);
    }

    /** The value of {@code Content-Range}. */
    public String contentRange(long total) {
        return "bytes " + start + "-" + (end - 1) + "/" + total;
    }
}
