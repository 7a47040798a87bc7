package org.needletail.node.disk;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.nio.charset.Charset;
import java.nio.file.FileSystemException;
import java.util.List;
import java.util.stream.Stream;

/**
 * Tells the errors by which a file system says that a file is damaged from those of the process, such as too many open
 * files. Java gives no error's number, only the C library's words for it in the process's language.
 */
public final class MediaErrors {
    private static final int EIO = 5;

    /** How XFS passes on a drive's medium error. */
    private static final int ENODATA = 61;

    /** A checksum of the file system's own has failed. */
    private static final int EBADMSG = 74;

    private static final int EUCLEAN = 117;

    private static final MethodHandle STRERROR =
            LibC.find("strerror", FunctionDescriptor.of(ADDRESS, JAVA_INT)).orElseThrow();
    private static final List<String> WORDS =
            Stream.of(EIO, ENODATA, EBADMSG, EUCLEAN).map(MediaErrors::describe).toList();

    private MediaErrors() {}

    public static boolean isMediaError(IOException error) {
        // Without the file's name, which could hold anything.
        String reason = error instanceof FileSystemException named ? named.getReason() : error.getMessage();
        return reason != null && WORDS.stream().anyMatch(reason::endsWith);
    }

    @SuppressWarnings("restricted") // The launcher enables native access.
    private static String describe(int errno) {
        long address = LibC.invoke(() -> ((MemorySegment) STRERROR.invokeExact(errno)).address());
        byte[] words = MemorySegment.ofAddress(address)
                .reinterpret(Integer.MAX_VALUE)
                .getString(0, ISO_8859_1)
                .getBytes(ISO_8859_1);
        return new String(words, Charset.forName(System.getProperty("native.encoding")));
    }
}
