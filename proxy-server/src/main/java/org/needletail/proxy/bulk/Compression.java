package org.needletail.proxy.bulk;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorInputStream;
import org.apache.commons.compress.compressors.gzip.GzipCompressorInputStream;
import org.needletail.common.Text;
import org.needletail.transport.HttpError;

/** The values of {@code extract-archive}. */
enum Compression {
    NONE,
    GZIP,
    BZIP2;

    static Compression named(String format) {
        return switch (Text.lowerAscii(format.startsWith(".") ? format.substring(1) : format)) {
            case "tar" -> NONE;
            case "tar.gz" -> GZIP;
            case "tar.bz2" -> BZIP2;
            default -> throw HttpError.html(400, "Unsupported archive format");
        };
    }

    InputStream undo(InputStream packed) throws IOException {
        return switch (this) {
            case NONE -> packed;
            case GZIP -> gunzip(new TarHeaderLimit(packed));
            case BZIP2 -> new DecompressedStream(new BufferedInputStream(packed), BZip2CompressorInputStream::new);
        };
    }

    /** The library gathers a member's file name and comment, whatever their size. */
    private static InputStream gunzip(TarHeaderLimit tap) throws IOException {
        return new DecompressedStream(new BufferedInputStream(tap), member -> {
            tap.beginHeaders();
            var unpacked = new GzipCompressorInputStream(member);
            tap.endHeaders();
            return unpacked;
        });
    }
}
