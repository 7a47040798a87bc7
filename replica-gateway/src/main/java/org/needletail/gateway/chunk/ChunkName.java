package org.needletail.gateway.chunk;

import java.util.regex.Pattern;
import org.needletail.gateway.messages.ChunkKind;

/** What a chunk is stored under. Every name is safe as a file's name, and in a URL. */
public record ChunkName(ChunkKind kind, String id) {
    private static final Pattern ID = Pattern.compile("[A-Za-z0-9][A-Za-z0-9._-]{0,127}");

    public ChunkName {
        if (kind != ChunkKind.BLOCK && kind != ChunkKind.MANIFEST) {
            throw new IllegalArgumentException("a chunk is a block or a manifest");
        }
        if (!ID.matcher(id).matches()) {
            throw new IllegalArgumentException(
                    "a chunk's id is up to 128 letters, digits, '.', '_' and '-', and starts with a letter or digit");
        }
    }

    /** Throws {@link IllegalArgumentException} unless the kind is {@code block} or {@code manifest}. */
    public static ChunkName of(String kind, String id) {
        return new ChunkName(
                switch (kind) {
                    case "block" -> ChunkKind.BLOCK;
                    case "manifest" -> ChunkKind.MANIFEST;
                    default -> ChunkKind.KIND_UNSET;
                },
                id);
    }

    public boolean isBlock() {
        return kind == ChunkKind.BLOCK;
    }

    public String kindWord() {
        return isBlock() ? "block" : "manifest";
    }

    /** {@code block/ID} or {@code manifest/ID}. */
    @Override
    public String toString() {
        return kindWord() + "/" + id;
    }
}
