package org.needletail.erasure;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.lang.invoke.MethodHandle;

/** The C libraries that Swift encodes with, called directly, to measure against. */
final class NativePeers {
    private static final int ISA_L_TABLE_BYTES = 32;

    private NativePeers() {}

    static RegionProduct isaL(Matrix matrix) {
        int k = matrix.columns();
        int m = matrix.rows();
        Arena arena = Arena.ofAuto();
        MemorySegment coefficients = arena.allocate((long) k * m);
        for (int i = 0; i < k * m; i++) {
            coefficients.set(JAVA_BYTE, i, (byte) matrix.get(i / k, i % k));
        }
        MemorySegment tables = arena.allocate((long) ISA_L_TABLE_BYTES * k * m, 64);
        SymbolLookup library = library("libisal.so.2", "libisal2");
        call(function(library, "ec_init_tables", JAVA_INT, JAVA_INT, ADDRESS, ADDRESS), k, m, coefficients, tables);
        MethodHandle encode =
                function(library, "ec_encode_data", JAVA_INT, JAVA_INT, JAVA_INT, ADDRESS, ADDRESS, ADDRESS);
        MemorySegment in = arena.allocate(ADDRESS, k);
        MemorySegment out = arena.allocate(ADDRESS, m);
        return (sources, targets, length) ->
                call(encode, length, k, m, tables, point(in, sources), point(out, targets));
    }

    static RegionProduct jerasure(Matrix matrix) {
        int k = matrix.columns();
        int m = matrix.rows();
        Arena arena = Arena.ofAuto();
        MemorySegment coefficients = arena.allocate(JAVA_INT, (long) k * m);
        for (int i = 0; i < k * m; i++) {
            coefficients.setAtIndex(JAVA_INT, i, matrix.get(i / k, i % k));
        }
        MethodHandle encode = function(
                library("libJerasure.so.2", "libjerasure2"),
                "jerasure_matrix_encode",
                JAVA_INT,
                JAVA_INT,
                JAVA_INT,
                ADDRESS,
                ADDRESS,
                ADDRESS,
                JAVA_INT);
        MemorySegment in = arena.allocate(ADDRESS, k);
        MemorySegment out = arena.allocate(ADDRESS, m);
        return (sources, targets, length) -> call(
                encode, k, m, matrix.field().bits(), coefficients, point(in, sources), point(out, targets), length);
    }

    @SuppressWarnings("restricted") // Calling C is the purpose.
    private static SymbolLookup library(String file, String debianPackage) {
        try {
            return SymbolLookup.libraryLookup(file, Arena.global());
        } catch (IllegalArgumentException e) {
            throw new IllegalStateException(
                    "Cannot load %s to compare with: install %s".formatted(file, debianPackage), e);
        }
    }

    @SuppressWarnings("restricted") // Calling C is the purpose.
    private static MethodHandle function(SymbolLookup library, String name, MemoryLayout... parameters) {
        return Linker.nativeLinker().downcallHandle(library.findOrThrow(name), FunctionDescriptor.ofVoid(parameters));
    }

    private static MemorySegment point(MemorySegment pointers, MemorySegment[] regions) {
        for (int i = 0; i < regions.length; i++) {
            pointers.setAtIndex(ADDRESS, i, regions[i]);
        }
        return pointers;
    }

    private static void call(MethodHandle function, Object... arguments) {
        try {
            function.invokeWithArguments(arguments);
        } catch (Throwable e) {
            throw new IllegalStateException("The call into C failed", e);
        }
    }
}
