package org.needletail.proxy.bulk;

import java.io.IOException;
import java.io.InputStream;
import java.util.zip.GZIPInputStream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorInputStream;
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
            case GZIP -> new GZIPInputStream(packed, Archive.PIECE);
            case BZIP2 -> new BZip2CompressorInputStream(packed, true);
        };
    }
}
