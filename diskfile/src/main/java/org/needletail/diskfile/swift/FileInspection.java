package org.needletail.diskfile.swift;

import java.io.IOException;
import java.nio.file.Path;
import org.needletail.diskfile.FileMetadata;

/**
 * One file's metadata, read without changing or quarantining anything.
 *
 * @param inTrailer whether it follows the body, where Swift does not look
 */
public record FileInspection(FileMetadata metadata, boolean inTrailer) {

    public static FileInspection of(Path file) throws IOException {
        MetadataStore.Stored stored = MetadataStore.read(file);
        return new FileInspection(stored.metadata(), stored.trailerLength() > 0);
    }
}
