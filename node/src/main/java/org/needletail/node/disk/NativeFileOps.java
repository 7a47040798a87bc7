package org.needletail.node.disk;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;
import static java.util.Objects.requireNonNull;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.nio.file.FileSystems;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Text;

/**
 * Steps that every request takes, at half of what they cost by the JDK, on Linux. Whatever is out of the ordinary, a
 * failure too, gives null or false: then the JDK's way gives the answer, or the proper exception.
 */
public final class NativeFileOps {
    private static final int READ_WITHOUT_WAITING = 0x800;
    private static final int NO_SUCH_FILE = 2;
    private static final int ROOM = 4096;
    /** Where a {@code linux_dirent64} has its length and its name. */
    private static final int LENGTH_AT = 16;

    private static final int NAME_AT = 19;

    private static final int AT_FDCWD = -100;
    private static final int AT_EMPTY_PATH = 0x1000;
    private static final int STATX_INO = 0x100;
    private static final int STATX_SIZE = 256;
    /** Where a {@code statx} has its inode's number, and the two numbers of its device. */
    private static final int INODE_AT = 32;

    private static final int DEVICE_AT = 136;

    private static final @Nullable MethodHandle OPEN = onLinux(
            "open", FunctionDescriptor.of(JAVA_INT, ADDRESS, JAVA_INT), Linker.Option.captureCallState("errno"));
    private static final @Nullable MethodHandle ENTRIES =
            onLinux("getdents64", FunctionDescriptor.of(JAVA_LONG, JAVA_INT, ADDRESS, JAVA_LONG));
    private static final @Nullable MethodHandle ATTRIBUTE =
            onLinux("getxattr", FunctionDescriptor.of(JAVA_LONG, ADDRESS, ADDRESS, ADDRESS, JAVA_LONG));
    private static final @Nullable MethodHandle SET_ATTRIBUTE =
            onLinux("setxattr", FunctionDescriptor.of(JAVA_INT, ADDRESS, ADDRESS, ADDRESS, JAVA_LONG, JAVA_INT));
    private static final @Nullable MethodHandle STATX =
            onLinux("statx", FunctionDescriptor.of(JAVA_INT, JAVA_INT, ADDRESS, JAVA_INT, JAVA_INT, ADDRESS));

    private NativeFileOps() {}

    /** The names in a folder; none if it does not exist. */
    static @Nullable List<String> list(Path folder) {
        if (OPEN == null || !isOrdinary(folder)) {
            return null;
        }
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment room = arena.allocate(ROOM, Long.BYTES);
            MemorySegment path = arena.allocateFrom(folder.toString());
            int descriptor =
                    (int) LibC.invoke(() -> (int) requireNonNull(OPEN).invokeExact(room, path, READ_WITHOUT_WAITING));
            if (descriptor < 0) {
                // On Linux, errno is all that a call's captured state holds.
                return room.get(JAVA_INT, 0) == NO_SUCH_FILE ? List.of() : null;
            }
            try {
                return names(descriptor, room);
            } finally {
                LibC.close(descriptor);
            }
        }
    }

    private static @Nullable List<String> names(int descriptor, MemorySegment room) {
        List<String> names = new ArrayList<>();
        while (ENTRIES != null) {
            long filled = LibC.invoke(() -> (long) requireNonNull(ENTRIES).invokeExact(descriptor, room, (long) ROOM));
            if (filled <= 0) {
                return filled == 0 ? names : null;
            }
            for (long at = 0; at < filled; at += room.get(JAVA_SHORT, at + LENGTH_AT)) {
                String name = room.getString(at + NAME_AT);
                if (!Text.isAscii(name)) {
                    return null;
                }
                if (!name.equals(".") && !name.equals("..")) {
                    names.add(name);
                }
            }
        }
        return null;
    }

    /** A user's extended attribute of up to 4 KiB. */
    public static byte @Nullable [] attribute(Path file, String name) {
        if (ATTRIBUTE == null || !isOrdinary(file)) {
            return null;
        }
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment room = arena.allocate(ROOM);
            MemorySegment path = arena.allocateFrom(file.toString());
            MemorySegment key = arena.allocateFrom("user." + name);
            long length = LibC.invoke(() -> (long) requireNonNull(ATTRIBUTE).invokeExact(path, key, room, (long) ROOM));
            return length < 0 ? null : room.asSlice(0, length).toArray(JAVA_BYTE);
        }
    }

    /** Whether a user's extended attribute has been set. */
    public static boolean setAttribute(Path file, String name, byte[] value) {
        if (SET_ATTRIBUTE == null || !isOrdinary(file)) {
            return false;
        }
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment path = arena.allocateFrom(file.toString());
            MemorySegment key = arena.allocateFrom("user." + name);
            MemorySegment bytes = arena.allocateFrom(JAVA_BYTE, value);
            return 0
                    == LibC.invoke(() ->
                            (int) requireNonNull(SET_ATTRIBUTE).invokeExact(path, key, bytes, bytes.byteSize(), 0));
        }
    }

    /** Whether the path is known to lead to the file that is open. */
    static boolean leadsTo(Path file, int descriptor) {
        if (STATX == null || !isOrdinary(file)) {
            return false;
        }
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment open = status(arena, descriptor, "");
            MemorySegment named = status(arena, AT_FDCWD, file.toString());
            return open != null
                    && named != null
                    && open.get(JAVA_LONG, INODE_AT) == named.get(JAVA_LONG, INODE_AT)
                    && open.get(JAVA_LONG, DEVICE_AT) == named.get(JAVA_LONG, DEVICE_AT);
        }
    }

    private static @Nullable MemorySegment status(Arena arena, int from, String name) {
        MemorySegment path = arena.allocateFrom(name);
        MemorySegment status = arena.allocate(STATX_SIZE, Long.BYTES);
        long result = LibC.invoke(
                () -> (int) requireNonNull(STATX).invokeExact(from, path, AT_EMPTY_PATH, STATX_INO, status));
        // The first field says which of the others are filled.
        return result == 0 && (status.get(JAVA_INT, 0) & STATX_INO) != 0 ? status : null;
    }

    private static boolean isOrdinary(Path path) {
        return path.getFileSystem().equals(FileSystems.getDefault()) && Text.isAscii(path.toString());
    }

    private static @Nullable MethodHandle onLinux(String name, FunctionDescriptor type, Linker.Option... options) {
        return System.getProperty("os.name").equals("Linux")
                ? LibC.find(name, type, options).orElse(null)
                : null;
    }
}
